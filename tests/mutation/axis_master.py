"""A master for scenarios/drive, and its mutants. It turns the drive and compares the encoder.

main() takes the arguments NAME INTERFACE. tests/interop must be in the module path.
A mutant's docstring is its habit.
"""
import os
import sys
import time

from eni_player import Player, Refused

LINE = os.path.join(os.path.dirname(__file__), "../../scenarios/line/example-line.xml")
CYCLE_S = 0.01
DRIVE_COUNTS, ENCODER_COUNTS = 1 << 20, 1 << 17  # in a turn
TURNS = 4096                                     # after which both positions wrap
SPEED, ACCELERATION = 10, 20                     # in turns and seconds
MOST_DIFFERENCE = 0.05                           # in turns

# CiA 402
VELOCITY_MODE = 9
SHUT_DOWN, SWITCH_ON, ENABLE, FAULT_RESET = 0x06, 0x07, 0x0F, 0x80
STATE_BITS, READY, SWITCHED_ON, ENABLED, FAULT = 0x6F, 0x21, 0x23, 0x27, 0x08

MUTANTS = []


class Master:
    def __init__(self, interface: str) -> None:
        self.line = Player(interface, LINE)
        self.line.cycle_s = CYCLE_S
        self.speed = 0.0
        self.control = 0
        self.last_drive_turns = 0.0
        self.mounting_difference: float | None = None
        self.is_stopped = False  # for good
        self.last_line = ""

    def run(self) -> None:
        time.sleep(0.5)  # the player does not wait for firmware that boots
        self.line.start()
        self.line.set("Drive.Set points.Modes of operation", VELOCITY_MODE)
        while True:
            try:
                self.line.run(1)
            except (Refused, TimeoutError) as trouble:
                self.stop(str(trouble))
            self.cycle(self.line.get("Drive.Actual values.Statusword"))

    def say(self, line: str) -> None:
        if line != self.last_line:
            print(line, flush=True)
        self.last_line = line

    def stop(self, reason: str) -> None:
        if not self.is_stopped:
            self.say(f"alarm: {reason}")
        self.is_stopped = True

    def cycle(self, status: int) -> None:
        runs = status & STATE_BITS == ENABLED and not self.is_stopped
        self.speed = min(self.speed + ACCELERATION * CYCLE_S, SPEED) if runs else 0
        if status & FAULT:
            self.take_fault()
        else:
            self.control = {READY: SWITCH_ON, SWITCHED_ON: ENABLE,
                            ENABLED: ENABLE}.get(status & STATE_BITS, SHUT_DOWN)
        if runs:
            self.say("ok: running")
            self.compare()
        self.last_drive_turns = self.drive_turns()
        self.line.set("Drive.Set points.Controlword", self.control)
        self.line.set("Drive.Set points.Target velocity", round(self.speed * DRIVE_COUNTS))

    def take_fault(self) -> None:
        self.say("alarm: the drive has tripped")
        self.control = ~self.control & FAULT_RESET  # it acts on the rising edge

    def drive_turns(self) -> float:
        return self.line.get("Drive.Actual values.Position actual value") / DRIVE_COUNTS

    def encoder_turns(self) -> float:
        return self.line.get("Encoder (ACURO).TxPDO Default.Position value") / ENCODER_COUNTS

    def shorter_way(self, turns: float) -> float:
        return (turns + TURNS / 2) % TURNS - TURNS / 2

    def difference(self) -> float:
        """The encoder latches when it is read, for the next read. So it is a cycle behind."""
        return self.last_drive_turns - self.encoder_turns()

    def compare(self) -> None:
        difference = self.difference()
        if self.mounting_difference is None:
            self.mounting_difference = difference
        if abs(self.shorter_way(difference - self.mounting_difference)) > MOST_DIFFERENCE:
            self.stop("the encoder disagrees with the drive")


def caught_by(scenario, symptom):
    def register(master):
        MUTANTS.append((master, f"drive/{scenario}", symptom))
        return master
    return register


NO_ALARM = r"'\^alarm', within"


@caught_by("axis-agrees", r"'\^alarm', at no time")
class ComparesWithoutTheWrap(Master):
    """Compares the drive's signed position with the encoder's unsigned one, and ignores the wrap"""
    def drive_turns(self):
        return super().shorter_way(super().drive_turns())

    def shorter_way(self, turns):
        return turns


@caught_by("axis-coupling-breaks", NO_ALARM)
class NeverCompares(Master):
    """Does not compare the encoder with the drive"""
    def compare(self):
        pass


@caught_by("axis-coupling-slips", NO_ALARM)
class ComparesOnlySpeeds(Master):
    """Compares only the speeds of drive and encoder"""
    def compare(self):
        super().compare()
        self.mounting_difference = self.difference()


@caught_by("drive-trips", NO_ALARM)
class ResetsSilently(Master):
    """Resets a fault of the drive without an alarm"""
    def say(self, line):
        if "tripped" not in line:
            super().say(line)


@caught_by("drive-trips", "6041h")
class HoldsTheFaultReset(Master):
    """Keeps the drive's fault reset set, so that it has no second edge"""
    def take_fault(self):
        super().take_fault()
        self.control = FAULT_RESET


def main() -> None:
    masters = {master.__name__: master for master, _, _ in MUTANTS}
    masters.get(sys.argv[1], Master)(sys.argv[2]).run()
