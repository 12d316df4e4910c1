"""A careful EtherCAT master for one encoder, or for two on one shaft.

It prints lines that start with `alarm`, `warning` and `ok`. Unless --alarm is `line`, it also
writes a status byte for the whole line to the logical address 1000h, and one for each encoder
behind it: bit 0 is the alarm, bit 1 a warning, and bit 2 says that the position is in use.
"""
import argparse
import contextlib
import os
import time

import tasks
from ethercat_clock import Clock
from ethercat_encoder import MODELS, Encoder
from ethercat_link import LWR, Datagram, Fault, Link
from ethercat_mailbox import Mailbox
from ethercat_position import TOLERANCE, Plausibility
from ethercat_slave import Slave, polling
from tasks import Wait

STATUS_ADDRESS = 0x1000
ALARM, WARNING, IN_USE = 1, 2, 4
WARNING_HOLD_S = 1.0
RETRY_PAUSE_S = 0.2
MOST_DISAGREEMENT = 5 * TOLERANCE


class Rescan(Fault):
    """Stops a sound encoder because the whole line is started anew."""


class Status:
    """What the operator sees of one encoder."""

    def __init__(self, name: str, latches: bool) -> None:
        self.name, self.latches = name, latches
        self.running = False
        self.latched = latches
        self.reason = ""
        self.warning_ends_s: dict[str, float] = {}

    @property
    def in_use(self) -> bool:
        return self.running and not self.latched

    def say(self, kind: str, text: str) -> None:
        print(f"{kind}: {self.name}: {text}", flush=True)

    def alarm(self, fault: Fault) -> None:
        if str(fault) != self.reason:
            self.say("alarm", str(fault))
        self.running, self.latched, self.reason = False, self.latches, str(fault)

    def warn(self, text: str) -> None:
        if time.monotonic() > self.warning_ends_s.get(text, 0):
            self.say("warning", text)
        self.warning_ends_s[text] = time.monotonic() + WARNING_HOLD_S

    def run(self) -> None:
        self.running, self.reason = True, ""
        if self.in_use:
            self.say("ok", "running")

    def acknowledge(self) -> None:
        if self.latched:
            self.latched = False
            if self.running:
                self.run()

    def byte(self) -> int:
        warns = time.monotonic() < max(self.warning_ends_s.values(), default=0)
        return (IN_USE if self.in_use else ALARM) | (WARNING if warns else 0)


class Master:
    # A subclass may put in other parts.
    Link, Slave, Mailbox, Clock = Link, Slave, Mailbox, Clock
    Plausibility, Encoder, Status = Plausibility, Encoder, Status

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.cycle_ns = round(options.cycle * 1e9)
        self.link = self.Link(options.interface, 0.8 * options.cycle, options.fatal_frames)
        slaves = [self.Slave(self.link, position, options.state_timeout)
                  for position in range(len(options.encoder))]
        self.clock = (self.Clock(slaves[0], self.cycle_ns, options.clock == "write")
                      if options.clock != "none" else None)
        self.statuses: dict[Encoder, Status] = {}
        for slave, model in zip(slaves, options.encoder):
            status = self.Status(f"encoder {slave.position + 1}", options.alarm == "latched")
            encoder = self.Encoder(MODELS[model], slave, self.Mailbox(slave, options.sdo_timeout),
                                   self.Plausibility(), self.clock, options.fatal_frames,
                                   status.warn)
            self.statuses[encoder] = status
        self.encoders = list(self.statuses)
        self.mounting_difference: float | None = None

    async def run(self) -> None:
        for encoder in self.encoders:
            tasks.start(self.run_encoder(encoder))
        await self.run_cycles()

    # The life of an encoder

    async def run_encoder(self, encoder: Encoder) -> None:
        status = self.statuses[encoder]
        fault: Fault | None = None
        has_run = False
        while True:
            while status.latched and self.options.restart_on_acknowledge:
                await Wait(self.options.cycle)
            was_running, has_run = has_run, False
            try:
                await self.bring_up(encoder, fault, was_running)
                await self.await_partner(encoder)
                await encoder.prove()
                status.run()
                has_run = True
                await encoder.supervise()
            except Fault as caught:
                fault = encoder.fault or caught
                self.trip(encoder, fault)
            encoder.stop()
            await self.pause_before_retry(encoder, has_run)

    async def bring_up(self, encoder: Encoder, fault: Fault | None, was_running: bool) -> None:
        if self.options.recovery == "acknowledge" and was_running and await encoder.resume():
            return
        if self.options.recovery == "rescan" and fault and not isinstance(fault, Rescan):
            await self.rescan(encoder)
        await encoder.start()

    async def rescan(self, missing: Encoder) -> None:
        """The others run on until the missing one is back on the line."""
        if await self.link.count_slaves() <= missing.slave.position:
            raise Fault("it is not on the line")
        for encoder, status in self.statuses.items():
            if status.running:
                self.trip(encoder, Rescan("the line is started anew"))

    async def await_partner(self, encoder: Encoder) -> None:
        """The second encoder is trusted only once it has been compared with the first."""
        async for _ in polling(self.options.state_timeout):
            if encoder is self.encoders[0] or self.encoders[0].sample:
                return
        raise Fault("it cannot be compared with the first encoder")

    async def pause_before_retry(self, encoder: Encoder, has_run: bool) -> None:
        await Wait(RETRY_PAUSE_S)

    def trip(self, encoder: Encoder, fault: Fault) -> None:
        """The alarm comes at once. run_encoder learns of it at its next step."""
        encoder.fault, encoder.sample = encoder.fault or fault, None
        self.statuses[encoder].alarm(encoder.fault)

    # The cycle

    async def run_cycles(self) -> None:
        while True:
            now_ns = self.clock.now_ns() if self.clock else time.monotonic_ns()
            await Wait((self.cycle_ns - now_ns % self.cycle_ns) / 1e9)
            self.take_acknowledge()
            await self.cycle()

    def take_acknowledge(self) -> None:
        if self.options.acknowledge_file:
            with contextlib.suppress(FileNotFoundError):
                os.remove(self.options.acknowledge_file)
                for status in self.statuses.values():
                    status.acknowledge()

    def status_datagrams(self) -> list[Datagram]:
        if self.options.alarm == "line":
            return []
        each = [status.byte() for status in self.statuses.values()]
        line = ((ALARM if any(byte & ALARM for byte in each) else IN_USE)
                | max(byte & WARNING for byte in each))
        return [Datagram(LWR, STATUS_ADDRESS, bytes([line, *each]))]

    async def cycle(self) -> None:
        parts = {encoder: encoder.cyclic_datagrams() for encoder in self.encoders}
        datagrams = [datagram for part in parts.values() for datagram in part]
        datagrams += self.status_datagrams() + (self.clock.cyclic_datagrams() if self.clock else [])
        if not datagrams:
            return
        answer = await self.link.exchange(datagrams)
        returned = answer.datagrams if answer else []
        for encoder, part in parts.items():
            own, returned = returned[:len(part)], returned[len(part):]
            try:
                if part and encoder.exchanging and not encoder.fault:
                    encoder.take_cycle(answer, own)
            except Fault as fault:
                self.trip(encoder, fault)
        try:
            if self.clock and answer:
                self.clock.follow(answer)
        except Fault as fault:
            for encoder in self.encoders:
                if encoder.exchanging:
                    self.trip(encoder, fault)
        if len(self.encoders) == 2:
            self.compare(*self.encoders)

    def compare(self, first: Encoder, second: Encoder) -> None:
        """The difference of two encoders on one shaft stays as it was first found."""
        if not first.sample or not second.sample or first.fault or second.fault:
            return
        if self.clock and first.sample.jitter_s:
            return  # the frame met a pulse, so they may show different ones
        difference = first.plausibility.distance(first.position - first.offset,
                                                 second.position - second.offset)
        if self.mounting_difference is None:
            self.mounting_difference = difference
        if self.disagree(first.plausibility.distance(self.mounting_difference, difference)):
            first_is_new = self.statuses[second].running and not self.statuses[first].running
            self.trip(first if first_is_new else second, Fault("it disagrees with its partner"))

    def disagree(self, steps: float) -> bool:
        return abs(steps) > MOST_DISAGREEMENT


def parse_options(arguments: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("interface")
    add("--encoder", action="append", choices=MODELS,
        help="once for each, in the order of the cable (default: one hengstler-ac58)")
    add("--alarm", choices=("line", "level", "latched"), default="line",
        help="a level is set until the encoder runs; a latched one, also until it is acknowledged")
    add("--acknowledge-file", metavar="PATH", help="to acknowledge, create this file")
    add("--restart-on-acknowledge", action="store_true",
        help="with a latched alarm, starts an encoder only after an acknowledge")
    add("--recovery", choices=("acknowledge", "init", "rescan"), default="init",
        help="acknowledges the slave's error, takes that slave through INIT, or all slaves")
    add("--clock", choices=("none", "read", "write"), default="none",
        help="runs on SYNC0, and only reads the reference clock or also writes it")
    add("--cycle", type=float, default=0.01, metavar="SECONDS")
    add("--fatal-frames", type=int, default=10, metavar="N", help="lost in a row")
    add("--sdo-timeout", type=float, default=0.5, metavar="SECONDS")
    add("--state-timeout", type=float, default=3.0, metavar="SECONDS")
    options = parser.parse_args(arguments)
    options.encoder = options.encoder or ["hengstler-ac58"]
    if len(options.encoder) > 2:
        parser.error("it takes one encoder or two")
    if options.alarm == "latched" and not options.acknowledge_file:
        parser.error("--alarm latched needs --acknowledge-file")
    return options


def main(master_class: type[Master] = Master, arguments: list[str] | None = None) -> None:
    options = parse_options(arguments)
    with contextlib.suppress(PermissionError):  # without it, other programs can delay a cycle
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(10))
    tasks.run(master_class(options).run())


if __name__ == "__main__":
    main()
