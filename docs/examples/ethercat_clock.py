"""The distributed clock. The first slave has the reference clock."""
import struct
import time

from ethercat_link import BWR, FPRD, FPWR, FRMW, Answer, Datagram, Fault
from ethercat_slave import DL_STATUS, SYNC_ACTIVATION, Slave, polling

RECEIVE_TIMES, SYSTEM_TIME, OFFSET, DIFFERENCE, LOOP_BANDWIDTH = 0x900, 0x910, 0x920, 0x92C, 0x930
SYNC0_START, SYNC0_PERIOD = 0x990, 0x9A0
LINK_ON_PORT_1 = 0x20

WINDOW_NS = 100_000        # between two slaves
HOST_WINDOW_NS = 1_000_000  # between the reference clock and this host
SYNC0_LEAD_NS = 100_000_000


def signed_32(difference: int) -> int:
    """Some clocks have 32 bits, and wrap every 4.29 s."""
    return (difference + 2 ** 31) % 2 ** 32 - 2 ** 31


class Clock:
    """The system time is time.monotonic_ns() + offset_ns.

    A master that `leads` writes it to the reference clock. Any other follows that clock.
    """

    def __init__(self, reference: Slave, cycle_ns: int, leads: bool) -> None:
        self.reference, self.cycle_ns, self.leads = reference, cycle_ns, leads
        self.offset_ns = -time.monotonic_ns()  # so it starts at 0
        self.reference_is_set = False

    def now_ns(self) -> int:
        return time.monotonic_ns() + self.offset_ns

    def last_pulse_ns(self, system_ns: int) -> int:
        """SYNC0 comes half-way between two cyclic frames."""
        return system_ns - (system_ns - self.cycle_ns // 2) % self.cycle_ns

    def latch_times_ns(self, answer: Answer) -> tuple[int, int]:
        """The earliest and the latest pulse that the inputs of this frame can come from."""
        return (self.last_pulse_ns(answer.sent_ns + self.offset_ns - HOST_WINDOW_NS),
                self.last_pulse_ns(answer.received_ns + self.offset_ns + HOST_WINDOW_NS))

    def lead_over_host_ns(self, reference_ns: int, host_ns: int) -> int:
        return signed_32(reference_ns - host_ns - self.offset_ns)

    def cyclic_datagrams(self) -> list[Datagram]:
        """The last one reads the reference clock, and writes its time to all others."""
        if not self.reference_is_set:
            return []
        now = struct.pack("<I", self.now_ns() % 2 ** 32)
        return [self.reference.datagram(command, SYSTEM_TIME, now)
                for command in ([FPWR, FRMW] if self.leads else [FRMW])]

    def follow(self, answer: Answer) -> None:
        """Raises a Fault if the reference clock has left the host's."""
        last = answer.datagrams[-1]
        if last.command != FRMW or not last.working_counter or not self.reference_is_set:
            return
        reference_ns = int.from_bytes(last.data, "little")
        most = self.lead_over_host_ns(reference_ns, answer.sent_ns)
        least = self.lead_over_host_ns(reference_ns, answer.received_ns)
        lead_ns = max(least, 0) + min(most, 0)  # what the frame's travel does not explain
        if abs(lead_ns) > HOST_WINDOW_NS:
            self.reference_is_set = False
            raise Fault(f"the reference clock is off by {lead_ns} ns")
        if not self.leads:
            self.offset_ns += lead_ns

    async def read_latch(self, slave: Slave) -> tuple[int, int]:
        """Returns the frame's local time of arrival, and how long it spent behind the slave."""
        port_0, port_1, local_ns = await slave.read(RECEIVE_TIMES, "<II16xQ")
        is_last = not (await slave.read(DL_STATUS, "<H"))[0] & LINK_ON_PORT_1
        return local_ns, 0 if is_last else signed_32(port_1 - port_0)

    async def latch(self) -> int:
        """Makes all slaves note when one frame passes. Returns the host's system time of that."""
        async for _ in polling(self.reference.state_timeout_s):
            answer = await self.reference.link.exchange(
                [Datagram(BWR, RECEIVE_TIMES << 16, bytes(4))])
            if answer and answer.received_ns - answer.sent_ns < HOST_WINDOW_NS:
                return (answer.sent_ns + answer.received_ns) // 2 + self.offset_ns
        raise Fault("frames take too long to set a clock")

    async def await_reference(self) -> None:
        async for _ in polling(self.reference.state_timeout_s):
            if self.reference_is_set:
                return
        raise Fault("there is no reference clock")

    async def set(self, slave: Slave) -> None:
        if slave is not self.reference:
            await self.await_reference()
        system_ns, delay_ns = await self.latch(), 0
        local_ns, loop_ns = await self.read_latch(slave)
        if slave is not self.reference:
            reference_ns, reference_loop_ns = await self.read_latch(self.reference)
            reference_ns += (await self.reference.read(OFFSET, "<Q"))[0]
            delay_ns = max(reference_loop_ns - loop_ns, 0) // 2
            system_ns += signed_32(reference_ns - system_ns) + delay_ns
        await slave.write(OFFSET, "<QI", (system_ns - local_ns) % 2 ** 64, delay_ns)
        await slave.write(LOOP_BANDWIDTH, "<H", 0x1000)  # starts the drift compensation anew
        self.reference_is_set |= slave is self.reference

    async def start_sync0(self, slave: Slave) -> None:
        start_ns = self.last_pulse_ns(self.now_ns() + SYNC0_LEAD_NS + self.cycle_ns)
        await slave.write(SYNC0_PERIOD, "<I", self.cycle_ns)
        await slave.write(SYNC0_START, "<Q", start_ns)
        await slave.write(SYNC_ACTIVATION, "<H", 0x0300)
        async for _ in polling(slave.state_timeout_s):
            # The register shows the next pulse, so it moves on once they come.
            if signed_32((await slave.read(SYNC0_START, "<I"))[0] - start_ns):
                return
        raise Fault("SYNC0 does not start")

    def difference_datagram(self, slave: Slave) -> Datagram:
        return slave.datagram(FPRD, DIFFERENCE, bytes(4))

    def check_difference(self, datagram: Datagram) -> None:
        if datagram.working_counter == 1:
            difference_ns = int.from_bytes(datagram.data, "little") & 0x7FFFFFFF  # bit 31: the sign
            if difference_ns > WINDOW_NS:
                raise Fault(f"its clock is {difference_ns} ns off the reference")
