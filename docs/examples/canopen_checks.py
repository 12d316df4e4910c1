"""What a master checks in a running CANopen encoder. Times are in seconds, angles in turns."""
from collections import deque

from canopen_bus import Frame


class Trouble(Exception):
    """The encoder cannot be trusted. The text says why."""


class Motion:
    """Follows a position, and refuses one that no shaft could have reached."""
    TOLERANCE = 1 / 360
    ACCELERATION = 50.0  # the most that this machine has, in turns/s²
    STAMP_ERROR = 0.003  # a stamp has whole milliseconds, and a frame may wait for the bus
    COUNTS = 1 << 32     # after which the position wraps

    def __init__(self, counts_per_turn: int) -> None:
        self.counts_per_turn = counts_per_turn
        self.counts = 0
        self.samples: deque[tuple[float, float]] = deque(maxlen=3)  # time, and turns since then

    def take(self, counts: int, time: float) -> None:
        turns = self.samples[-1][1] + self.step_to(counts) if self.samples else 0.0
        if self.is_known():
            self.check(turns, time)
        self.counts = counts
        self.samples.append((time, turns))

    def step_to(self, counts: int) -> float:
        """Takes the shorter way, so that a wrap is no jump."""
        half = self.COUNTS // 2
        return ((counts - self.counts + half) % self.COUNTS - half) / self.counts_per_turn

    def is_known(self) -> bool:
        return len(self.samples) == 3 and self.samples[-1][0] > self.samples[0][0]

    def predict(self, time: float) -> tuple[float, float]:
        """Where the shaft is at that time, and by how much that may be wrong."""
        (first_time, first), (last_time, last) = self.samples[0], self.samples[-1]
        span, ahead = last_time - first_time, time - last_time
        speed = (last - first) / span
        doubt = ((self.TOLERANCE + abs(speed) * self.STAMP_ERROR) * (1 + abs(ahead) / span)
                 + self.ACCELERATION / 2 * abs(ahead) * (abs(ahead) + span))
        return last + speed * ahead, doubt

    def check(self, turns: float, time: float) -> None:
        """A position that freezes at speed is found too, as no shaft stops at once."""
        expected, doubt = self.predict(time)
        if abs(turns - expected) > doubt:
            raise Trouble(f"the position is off by {(turns - expected) * 360:.0f} degrees")


class Comparison:
    """Two positions of one shaft may have different zeros, but must move together."""
    TOLERANCE = 10 / 360

    def __init__(self) -> None:
        self.offset: float | None = None

    def check(self, one: Motion, other: Motion) -> None:
        if not other.is_known():
            return
        time, turns = one.samples[-1]
        expected, doubt = other.predict(time)
        if self.offset is None:
            self.offset = turns - expected
        if abs(turns - expected - self.offset) > self.TOLERANCE + 2 * doubt:
            raise Trouble("the two positions have moved apart")


class SrdoConsumer:
    """One SRDO: a plain frame, and then the same with each bit inverted (EN 50325-5)."""
    VALIDATION_TIME = 0.020  # SRVT, from the plain frame to the inverted one
    SIZE = 4

    def __init__(self, safeguard_cycle_time: float) -> None:
        self.safeguard_cycle_time = safeguard_cycle_time  # SCT, from one whole pair to the next
        self.plain: Frame | None = None
        self.last_pair_time: float | None = None

    def take_plain(self, frame: Frame) -> None:
        if self.plain:
            raise Trouble("two plain SRDO frames in a row")
        self.plain = frame

    def take_inverted(self, frame: Frame) -> Frame | None:
        """Returns the plain frame, which may be used now."""
        plain, self.plain = self.plain, None
        if not plain:
            raise Trouble("an inverted SRDO frame without a plain one")
        self.check_content(plain.data, frame.data)
        self.last_pair_time = frame.time
        return plain

    def check_content(self, plain: bytes, inverted: bytes) -> None:
        if len(plain) != self.SIZE or inverted != bytes(byte ^ 0xFF for byte in plain):
            raise Trouble("the two frames of an SRDO do not match")

    def check_validation_time(self, now: float) -> None:
        if self.plain and now - self.plain.time > self.VALIDATION_TIME:
            raise Trouble("the validation time of an SRDO has run out")

    def check_cycle_time(self, now: float) -> None:
        if self.last_pair_time and now - self.last_pair_time > self.safeguard_cycle_time:
            raise Trouble("the safeguard cycle time has run out")
