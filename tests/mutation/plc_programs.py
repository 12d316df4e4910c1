"""How a PLC's program computes a position from the counts: three sound ways, and bad habits.

A mutant's docstring is its habit.
"""
import struct
from typing import Callable, Optional

from plan import Mutant

COUNTS_PER_TURN = 8192  # as both reference masters scale their encoders
PROGRAMS: dict[str, type["Counts"]] = {}
MUTANTS: list[Mutant] = []


def as_real(number: float) -> float:
    return struct.unpack("f", struct.pack("f", number))[0]


class Counts:
    """Shows the count, which wraps at the encoder's range."""
    style = "counts"
    parameters = {"position-type": "u32", "position-scale": f"1/{COUNTS_PER_TURN} rev"}

    def __init__(self, range_counts: int) -> None:
        self.range = range_counts

    def lose_encoder(self) -> None:
        pass

    def registers(self, counts: int) -> bytes:
        return struct.pack(">I", counts)


class Angle(Counts):
    """A rotary axis that counts the other way, in a REAL with the low word first."""
    style = "angle"
    parameters = {"position-type": "f32", "position-word-order": "low-first",
                  "position-scale": "-1 deg", "position-modulo": "360 deg"}

    def registers(self, counts: int) -> bytes:
        words = struct.pack(">f", -counts % COUNTS_PER_TURN * 360 / COUNTS_PER_TURN)
        return words[2:] + words[:2]


class Degrees(Counts):
    """Counts on beyond the encoder's range, in an LREAL."""
    style = "degrees"
    parameters = {"position-type": "f64", "position-wrap": ""}
    last: Optional[int] = None
    degrees = 0.0

    def registers(self, counts: int) -> bytes:
        if self.last is not None:
            self.add(self.step(counts - self.last) * 360 / COUNTS_PER_TURN)
        self.last = counts
        return struct.pack(">d", self.degrees)

    def step(self, difference: int) -> int:
        return (difference + self.range // 2) % self.range - self.range // 2

    def add(self, degrees: float) -> None:
        self.degrees += degrees


STYLES = {program.style: program for program in (Counts, Angle, Degrees)}


def caught_by(*scenarios: str, off: str = "") -> Callable[[type[Counts]], None]:
    """`off` is a regular expression for the error in degrees."""
    def register(program: type[Counts]) -> None:
        PROGRAMS[program.__name__] = program
        MUTANTS.extend(Mutant(program.__name__, str(program.__doc__), f"position/{scenario}",
                              rf"follows the position.*which is {off}", program.style)
                       for scenario in scenarios)
    return register


# 4096 or 524288 turns.
WHOLE_RANGE = r"(1\.47\d*e\+06|1\.887\d*e\+08) deg"


@caught_by("upper-half", "node-upper-half", off=f"-{WHOLE_RANGE}")
class Signed(Degrees):
    """Takes the position for a signed number"""
    def registers(self, counts: int) -> bytes:
        return struct.pack(">d", self.step(counts) * 360 / COUNTS_PER_TURN)


@caught_by("wraps-forwards", "node-wraps-forwards", off=f"-{WHOLE_RANGE}")
class IgnoresTheWrap(Degrees):
    """Should count on beyond the range, but does not handle the wrap"""
    def step(self, difference: int) -> int:
        return difference


@caught_by("reverses-through-zero", "node-reverses-through-zero", off=rf"\+{WHOLE_RANGE}")
class WrapsOnlyForwards(Degrees):
    """Takes a step backwards through zero for a long way forwards"""
    def step(self, difference: int) -> int:
        return difference + self.range if difference < -self.range // 2 else difference


@caught_by("node-creeps-far-out")
class ConvertsToReal(Counts):
    """Converts the count to a REAL"""
    def registers(self, counts: int) -> bytes:
        return super().registers(int(as_real(counts)) % self.range)


@caught_by("creeps-far-out")
class SumsInAReal(Degrees):
    """Adds up the steps in a REAL"""
    def add(self, degrees: float) -> None:
        self.degrees = as_real(self.degrees + degrees)


@caught_by("moved-without-power", "node-moved-without-power", off=r"-82[78]")
class ZeroesAtEachStart(Degrees):
    """Takes a new zero at each start of the encoder"""
    def lose_encoder(self) -> None:
        self.last, self.degrees = None, 0.0
