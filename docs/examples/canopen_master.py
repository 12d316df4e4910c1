#!/usr/bin/env python3
"""A careful master for one Baumer CANopen encoder. It passes the scenario library:

    encsim test scenarios --tag eb360 --skip-tag guarding --can slcan:can.pty \\
        -- python3 docs/examples/canopen_master.py {can}

Whatever goes wrong raises Trouble. The master then gives the alarm, and takes the node through
its whole start-up again, since it cannot know what the node has forgotten.
"""
import argparse
import contextlib
import time

from canopen_bus import Frame, Slcan
from canopen_checks import Comparison, Motion, SrdoConsumer, Trouble
from canopen_sdo import Entry, SdoClient
from panel import Panel

NMT_START, NMT_RESET_NODE, NMT_RESET_COMMUNICATION = 0x01, 0x81, 0x82
EMERGENCY, PLAIN_SRDO, INVERTED_SRDO, TPDO1, LIFE_SIGN = 0x80, 0xFF, 0x100, 0x180, 0x700
BOOT_UP, OPERATIONAL, TOGGLE = b"\0", 0x05, 0x80
COMMUNICATION_ERROR = 0x10  # in the error register

ERROR_REGISTER = Entry(0x1001, 0, 1)
GUARD_TIME = Entry(0x100C, 0, 2)
LIFE_TIME_FACTOR = Entry(0x100D, 0, 1)
STORE_APPLICATION = Entry(0x1010, 3, 4)
HEARTBEAT_TIME = Entry(0x1017, 0, 2)
VENDOR_ID = Entry(0x1018, 1, 4)
PRODUCT_CODE = Entry(0x1018, 2, 4)
CONFIGURATION_VALID = Entry(0x13FE, 0, 1)
EVENT_TIMER = Entry(0x1800, 5, 2)
UNITS_PER_TURN = Entry(0x6001, 0, 4)
PRESET = Entry(0x6003, 0, 4)
APPLICATION_VALID = Entry(0x61FE, 0, 1)
ALARMS = Entry(0x6503, 0, 2)
WARNINGS = Entry(0x6505, 0, 2)

BAUMER = 0x5F
PRODUCTS = {"eb360": 0x90, "eam580rs": 0x80}
SAVE = int.from_bytes(b"save", "little")
VALID = 0xA5
COUNTS_PER_TURN, SAFE_COUNTS_PER_TURN = 8192, 16384
HOME = 10 * COUNTS_PER_TURN


class Booted(Trouble):
    pass


class Master:
    BOOT_TIME = 1.2    # the manuals allow 1 s
    STORE_TIME = 2.0
    START_TIME = 0.5   # from NMT start until all that the node sends has come once
    RETRY_PAUSE = 0.5
    PDO_PERIOD, PDO_TIMEOUT = 0.01, 0.1
    LIFE_SIGN_PERIOD, LIFE_SIGN_TIMEOUT = 0.1, 0.25  # rides through one that is lost

    bus: Slcan
    sdo: SdoClient

    def __init__(self, options: argparse.Namespace, panel: Panel) -> None:
        self.options = options
        self.panel = panel
        self.node: int = options.node
        self.needs_acknowledge = False
        self.forget_the_run()

    def forget_the_run(self) -> None:
        self.position = Motion(COUNTS_PER_TURN)
        self.safe_position = Motion(SAFE_COUNTS_PER_TURN)
        self.comparison = Comparison()
        self.srdo = SrdoConsumer(self.options.safeguard_cycle_time / 1000)
        self.pdo_time: float | None = None
        self.life_sign_time: float | None = None
        self.toggle: int | None = None
        self.unanswered_guards = 0
        self.guard_due = 0.0

    def run(self) -> None:
        while True:
            try:
                self.bus = Slcan(self.options.port, self.options.latency / 1000)
                with contextlib.closing(self.bus):
                    self.bus.go_on_bus()
                    self.sdo = SdoClient(self.node, self.options.sdo_timeout / 1000, self.bus.send,
                                         self.receive)
                    self.serve()
            except OSError as error:
                self.fail(f"no CAN adapter: {error.strerror or error}")
                time.sleep(0.02)

    def serve(self) -> None:
        while True:
            self.await_acknowledge()
            try:
                self.bring_up()
                self.operate()
            except Trouble as trouble:
                self.fail(str(trouble))
                self.rest(self.RETRY_PAUSE)

    def fail(self, reason: str) -> None:
        self.panel.alarm(reason)
        self.needs_acknowledge = self.options.restart_on_acknowledge

    def await_acknowledge(self) -> None:
        while self.needs_acknowledge and not self.panel.is_acknowledged():
            self.rest(0.02)
        self.needs_acknowledge = False

    def rest(self, duration: float) -> None:
        deadline = time.monotonic() + duration
        while time.monotonic() < deadline:
            self.bus.receive(0.02)

    def receive(self) -> Frame | None:
        """The next frame, if one comes soon. A boot-up or an emergency counts at any time."""
        frame = self.bus.receive(0.005)
        if frame and frame.id == LIFE_SIGN + self.node and frame.data == BOOT_UP:
            raise Booted("the node has restarted")
        if frame and frame.id == EMERGENCY + self.node and len(frame.data) >= 3:
            self.take_emergency(int.from_bytes(frame.data[:2], "little"), frame.data[2])
        return frame

    def take_emergency(self, code: int, register: int) -> None:
        """The register says how serious it is, also for a code that we do not know."""
        if code and register and not register & COMMUNICATION_ERROR:
            raise Trouble(f"emergency {code:04X}h")
        if code:
            self.panel.warn(f"emergency {code:04X}h")

    # The start-up

    def bring_up(self) -> None:
        self.reset()
        self.await_boot_up()
        try:
            self.configure()
        except Booted:  # the boot-up that we took was from before our reset
            self.configure()

    def command(self, command: int) -> None:
        self.bus.send(0, bytes([command, self.node]))

    def reset(self) -> None:
        self.command(NMT_RESET_NODE if self.options.reset == "node" else NMT_RESET_COMMUNICATION)

    def await_boot_up(self) -> None:
        """The message may get lost, so without it the node is asked all the same."""
        deadline = time.monotonic() + self.BOOT_TIME
        while time.monotonic() < deadline:
            frame = self.bus.receive(0.02)
            if frame and frame.id == LIFE_SIGN + self.node and frame.data == BOOT_UP:
                return

    def configure(self) -> None:
        self.check_identity()
        self.check_diagnosis()
        if self.options.safety:
            self.check_safety_configuration()
        self.set_up_communication()
        self.set_up_position()

    def check_identity(self) -> None:
        identity = self.sdo.read(VENDOR_ID), self.sdo.read(PRODUCT_CODE)
        if identity != (BAUMER, PRODUCTS[self.options.model]):
            raise Trouble("the node is product {1:X}h of vendor {0:X}h".format(*identity))

    def check_diagnosis(self) -> None:
        """An emergency is sent once, and perhaps before we listened."""
        register, alarms = self.sdo.read(ERROR_REGISTER), self.sdo.read(ALARMS)
        if alarms or (register and not register & COMMUNICATION_ERROR):
            raise Trouble(f"the node has the alarms {alarms:04X}h and the errors {register:02X}h")
        if warnings := self.sdo.read(WARNINGS):
            self.panel.warn(f"the node has the warnings {warnings:04X}h")

    def check_safety_configuration(self) -> None:
        for flag in CONFIGURATION_VALID, APPLICATION_VALID:
            if self.sdo.read(flag) != VALID:
                raise Trouble(f"{flag} says that the safety configuration is not valid")

    def set_up_communication(self) -> None:
        period_ms = round(self.LIFE_SIGN_PERIOD * 1000)
        self.sdo.write(HEARTBEAT_TIME, 0 if self.options.guarding else period_ms)
        if self.options.guarding:
            self.sdo.write(GUARD_TIME, period_ms)
            self.sdo.write(LIFE_TIME_FACTOR, 10)
        self.sdo.write(EVENT_TIMER, round(self.PDO_PERIOD * 1000))

    def set_up_position(self) -> None:
        self.scale()
        self.preset()  # second, since new scaling spoils a preset

    def scale(self) -> None:
        self.sdo.write(UNITS_PER_TURN, COUNTS_PER_TURN)

    def preset(self) -> None:
        if self.options.preset == "each-start":  # for a machine that starts in its home position
            self.sdo.write(PRESET, HOME)
        elif self.sdo.read(PRESET) != HOME:  # a new encoder; each store wears its memory
            self.sdo.write(PRESET, HOME)
            self.store()

    def store(self) -> None:
        self.sdo.write(STORE_APPLICATION, SAVE, extra_time=self.STORE_TIME)

    # The running node

    def operate(self) -> None:
        self.start()
        self.panel.ok()
        while True:
            self.cycle()

    def start(self) -> None:
        """NMT commands are not confirmed. Only what the node then sends shows that it runs."""
        self.forget_the_run()
        self.command(NMT_START)
        deadline = time.monotonic() + self.START_TIME + self.bus.latency
        while not self.has_started():
            if time.monotonic() > deadline:
                raise Trouble("the node has not started")
            self.cycle()

    def has_started(self) -> bool:
        return bool(self.life_sign_time and self.pdo_time
                    and (self.srdo.last_pair_time or not self.options.safety))

    def cycle(self) -> None:
        if self.options.guarding:
            self.guard()
        frame = self.receive()
        # The times come first: a late frame must not hide the pause before it.
        self.check_life_sign(self.bus.now)
        self.check_pdo_age(self.bus.now)
        self.srdo.check_validation_time(self.bus.now)
        self.srdo.check_cycle_time(self.bus.now)
        if frame:
            self.take(frame)
        self.panel.update()

    def take(self, frame: Frame) -> None:
        if frame.id == LIFE_SIGN + self.node and len(frame.data) == 1:
            self.take_life_sign(frame)
        elif frame.id == TPDO1 + self.node:
            self.take_pdo(frame)
        elif self.options.safety and frame.id == PLAIN_SRDO + 2 * self.node:
            self.srdo.take_plain(frame)
        elif self.options.safety and frame.id == INVERTED_SRDO + 2 * self.node:
            if plain := self.srdo.take_inverted(frame):
                self.take_safe_position(plain)

    def guard(self) -> None:
        if self.bus.now >= self.guard_due:
            self.guard_due = self.bus.now + self.LIFE_SIGN_PERIOD
            self.unanswered_guards += 1
            self.bus.send(LIFE_SIGN + self.node, bytes(1), remote=True)

    def take_life_sign(self, frame: Frame) -> None:
        if self.options.guarding:
            self.check_toggle(frame.data[0] & TOGGLE)
            self.unanswered_guards = 0
        state = frame.data[0] & ~TOGGLE
        if state == OPERATIONAL:
            self.life_sign_time = frame.time
        elif self.life_sign_time:
            raise Trouble(f"the node has gone to the state {state:02X}h")

    def check_toggle(self, toggle: int) -> None:
        # After a request without an answer, nobody knows whether the node has toggled.
        if toggle == self.toggle and self.unanswered_guards == 1:
            raise Trouble("the guarding answer does not toggle")
        self.toggle = toggle

    def check_life_sign(self, now: float) -> None:
        if self.life_sign_time and now - self.life_sign_time > self.LIFE_SIGN_TIMEOUT:
            raise Trouble("the node gives no sign of life")

    def check_pdo_age(self, now: float) -> None:
        if self.pdo_time and now - self.pdo_time > self.PDO_TIMEOUT:
            raise Trouble("the position is too old")

    def take_pdo(self, frame: Frame) -> None:
        if len(frame.data) < 4:
            raise Trouble(f"the PDO has only {len(frame.data)} bytes")
        self.pdo_time = frame.time
        self.position.take(int.from_bytes(frame.data[:4], "little"), frame.time)

    def take_safe_position(self, frame: Frame) -> None:
        self.safe_position.take(int.from_bytes(frame.data, "little"), frame.time)
        self.comparison.check(self.safe_position, self.position)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("port", help="the slcan adapter, such as /dev/ttyACM0")
    add("--node", type=int, default=1)
    add("--model", choices=PRODUCTS, default="eb360")
    add("--safety", action="store_true", help="uses SRDO1 of a commissioned EAM580RS")
    add("--guarding", action="store_true", help="guards the node, in place of its heartbeat")
    add("--reset", choices=("communication", "node"), default="communication")
    add("--restart-on-acknowledge", action="store_true", help="after an alarm, and not by itself")
    add("--preset", choices=("stored", "each-start"), default="stored")
    add("--safeguard-cycle-time", type=float, default=50, metavar="MS")
    add("--sdo-timeout", type=float, default=300, metavar="MS")
    add("--latency", type=float, default=50, metavar="MS", help="of the adapter, at the most")
    Panel.add_options(parser)
    return parser


def main() -> None:
    options = make_parser().parse_args()
    Master(options, Panel(options)).run()


if __name__ == "__main__":
    main()
