"""Starts one encoder, supervises it, and starts it again after a fault."""
from collections.abc import Callable

from ethercat_clock import Clock
from ethercat_link import LRD, Answer, Datagram, Fault
from ethercat_mailbox import Mailbox
from ethercat_position import RANGE, STEPS_PER_TURN, Plausibility, Sample
from ethercat_slave import ACKNOWLEDGE, ERROR, OP, PREOP, SAFEOP, Slave
from tasks import Wait

SII_VENDOR, SII_PRODUCT = 0x08, 0x0A
SCALING_ON = 0x0004
CYCLE_MISSED = 0x4000  # in 6505h of the ACURO; this master counts lost cycles itself
PROBATION_CYCLES = 5
DIAGNOSIS_PAUSE_S = 0.1


class Model:
    """What a PLC takes from the ESI file."""

    def __init__(self, vendor: int, product: int, inputs_start: int, inputs_length: int) -> None:
        self.vendor, self.product = vendor, product
        self.inputs_start, self.inputs_length = inputs_start, inputs_length


MODELS = {"hengstler-ac58": Model(0x20041961, 0x547, 0x1180, 4),
          "kuebler-5868": Model(0x13, 0x5868B111, 0x1280, 11),
          "kuebler-5888": Model(0x13, 0x5888B111, 0x1280, 11)}

# Index, sub-index, size and value.
START_UP_LIST = [(0x1C13, 0, 1, 0), (0x1C13, 1, 2, 0x1A00), (0x1C13, 0, 1, 1),
                 (0x6000, 0, 2, SCALING_ON), (0x6001, 0, 4, STEPS_PER_TURN), (0x6002, 0, 4, RANGE)]


class Encoder:
    def __init__(self, model: Model, slave: Slave, mailbox: Mailbox, plausibility: Plausibility,
                 clock: Clock | None, fatal_frames: int, warn: Callable[[str], None]) -> None:
        self.model, self.slave, self.mailbox, self.clock = model, slave, mailbox, clock
        self.plausibility, self.fatal_frames, self.warn = plausibility, fatal_frames, warn
        self.logical_address = 16 * slave.position
        self.exchanging = False  # its inputs are in the cyclic frame
        self.watched = False     # and their positions are checked
        self.fault: Fault | None = None
        self.misses = self.good_cycles = self.position = 0
        self.last_answer: Answer | None = None
        self.sample: Sample | None = None   # of this cycle
        self.offset = 0                        # that the preset has given it
        self.home_offset: int | None = None  # that the first preset gave it

    # The start

    async def start(self) -> None:
        await self.slave.assign_address()
        await self.slave.reset()
        await self.check_identity()
        await self.mailbox.set_up()
        await self.slave.change_state(PREOP)
        await self.write_start_up_list()
        await self.slave.map_inputs(self.logical_address, self.model.inputs_start,
                                    self.model.inputs_length)
        await self.start_clock()
        await self.slave.change_state(SAFEOP)
        await self.enter_op()
        await self.preset()  # the ACURO deletes a preset when it enters OP with a new scaling

    async def resume(self) -> bool:
        """The short way back, for an encoder that has kept its setup."""
        try:
            state, _ = await self.slave.read_state()
        except Fault:
            return False
        if state & ~ERROR not in (SAFEOP, OP):
            return False
        await self.acknowledge_error(state)
        await self.enter_op()
        return True

    async def acknowledge_error(self, state: int) -> None:
        if state & ERROR:
            await self.slave.change_state(state & ~ERROR | ACKNOWLEDGE)

    async def check_identity(self) -> None:
        found = await self.slave.read_sii(SII_VENDOR), await self.slave.read_sii(SII_PRODUCT)
        if found != (self.model.vendor, self.model.product):
            raise Fault("it is product {1:X}h of vendor {0:X}h".format(*found))

    async def write_start_up_list(self) -> None:
        for entry in START_UP_LIST:
            await self.mailbox.download(*entry)

    async def start_clock(self) -> None:
        if self.clock:
            await self.clock.set(self.slave)
            await self.clock.start_sync0(self.slave)

    async def enter_op(self) -> None:
        self.exchanging = True
        await self.slave.change_state(OP)

    async def preset(self) -> None:
        """The first start makes the position 0. Later ones bring that zero back."""
        await self.await_good_cycles()
        self.offset = await self.mailbox.upload(0x6509, 0, 4)
        if self.offset != self.home_offset:
            await self.write_preset(0 if self.home_offset is None
                                    else self.position - self.offset + self.home_offset)
            self.offset = await self.mailbox.upload(0x6509, 0, 4)
        if self.home_offset is None:
            self.home_offset = self.offset

    async def write_preset(self, position: int) -> None:
        await self.mailbox.download(0x6003, 0, 4, position % RANGE)

    async def await_good_cycles(self) -> None:
        self.good_cycles = 0
        while self.good_cycles < PROBATION_CYCLES:
            await Wait(0.01)
            self.raise_fault()

    async def prove(self) -> None:
        """An encoder is trusted only once it has passed every check."""
        await self.await_good_cycles()
        self.watch()
        await self.await_good_cycles()
        await self.diagnose()

    def watch(self) -> None:
        self.plausibility.forget()
        self.watched = True

    def stop(self) -> None:
        self.exchanging = self.watched = False
        self.fault = self.sample = self.last_answer = None
        self.misses = 0

    # Between the cycles

    async def supervise(self) -> None:
        """Ends only by a Fault."""
        while True:
            await Wait(DIAGNOSIS_PAUSE_S)
            await self.diagnose()

    def raise_fault(self) -> None:
        if self.fault:
            raise self.fault

    async def diagnose(self) -> None:
        for check in (self.check_state, self.check_cable, self.check_alarms, self.check_warnings,
                      self.check_emergencies):
            self.raise_fault()
            await check()
        self.raise_fault()

    async def check_state(self) -> None:
        state, code = await self.slave.read_state()
        if state != OP:
            raise Fault(f"it has left OP: AL status {state:02X}h, code {code:04X}h")

    async def check_cable(self) -> None:
        if await self.slave.take_error_count():
            self.warn("frames arrive damaged")

    async def check_alarms(self) -> None:
        if alarms := await self.mailbox.upload(0x6503, 0, 2):
            raise Fault(f"6503h is {alarms:04X}h")

    async def check_warnings(self) -> None:
        if warnings := await self.mailbox.upload(0x6505, 0, 2) & ~CYCLE_MISSED:
            self.warn(f"6505h is {warnings:04X}h")

    async def check_emergencies(self) -> None:
        await self.mailbox.receive()
        emergencies, self.mailbox.emergencies = self.mailbox.emergencies, []
        for code, register in emergencies:
            if code and not register:
                self.warn(f"emergency {code:04X}h")
        for code, register in emergencies:
            if code and register:
                raise Fault(f"emergency {code:04X}h, error register {register:02X}h")

    # In each cycle

    def cyclic_datagrams(self) -> list[Datagram]:
        """Each encoder has a datagram, and so a working counter, of its own."""
        if not self.exchanging:
            return []
        datagrams = [Datagram(LRD, self.logical_address, bytes(self.model.inputs_length))]
        if self.clock and self.slave is not self.clock.reference:
            datagrams.append(self.clock.difference_datagram(self.slave))
        return datagrams

    def take_cycle(self, answer: Answer | None, datagrams: list[Datagram]) -> None:
        """`datagrams` are its own part of the answer."""
        self.sample = None
        if not answer or not self.is_served(datagrams[0]):
            self.last_answer = None
            self.count_miss()
            return
        self.count_good_cycle()
        self.position = int.from_bytes(datagrams[0].data[:4], "little")
        if self.watched:
            if self.clock and len(datagrams) > 1:
                self.clock.check_difference(datagrams[1])
            self.check_position(answer)
        self.last_answer = answer

    def is_served(self, inputs: Datagram) -> bool:
        return inputs.working_counter == 1

    def count_miss(self) -> None:
        self.misses += 1
        if self.misses >= self.fatal_frames:
            raise Fault(f"no inputs in {self.misses} cycles")

    def count_good_cycle(self) -> None:
        self.misses = 0
        self.good_cycles += 1

    def latch_times_ns(self, answer: Answer) -> tuple[int, int] | None:
        if self.clock:
            return self.clock.latch_times_ns(answer)
        # Without SYNC0 the encoder latches when it is read, for the next read.
        last = self.last_answer
        return (last.sent_ns, last.received_ns) if last else None

    def check_position(self, answer: Answer) -> None:
        if times_ns := self.latch_times_ns(answer):
            earliest_s, latest_s = times_ns[0] / 1e9, times_ns[1] / 1e9
            jitter_s = (latest_s - earliest_s) / 2
            self.sample = Sample(self.position, earliest_s + jitter_s, jitter_s)
            self.plausibility.check(self.sample)
