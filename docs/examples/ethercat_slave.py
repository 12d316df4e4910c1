"""The registers of one slave controller: its address, SII, SyncManagers and state machine."""
import struct
import time
from collections.abc import AsyncIterator

from ethercat_link import APWR, FPRD, FPWR, Datagram, Fault, Link
from tasks import Wait

STATION_ADDRESS, DL_STATUS, AL_CONTROL, AL_STATUS = 0x010, 0x110, 0x120, 0x130
ERROR_COUNTERS, SII_OWNER, SII_CONTROL, SII_DATA = 0x300, 0x500, 0x502, 0x508
FMMUS, SYNC_MANAGERS, SYNC_ACTIVATION = 0x600, 0x800, 0x980

INIT, PREOP, SAFEOP, OP, ERROR = 1, 2, 4, 8, 0x10
ACKNOWLEDGE = ERROR  # the same bit, in AL control
SII_READ, SII_ERRORS, SII_BUSY = 0x0100, 0x3800, 0x8000


async def polling(timeout_s: float) -> AsyncIterator[None]:
    """Yields until the time is up, and once after that: it may be this process that was slow."""
    deadline, pause_s = time.monotonic() + timeout_s, 0.001
    while time.monotonic() < deadline:
        yield
        await Wait(pause_s)
        pause_s = min(2 * pause_s, 0.02)
    yield


class Slave:
    def __init__(self, link: Link, position: int, state_timeout_s: float) -> None:
        self.link, self.position, self.state_timeout_s = link, position, state_timeout_s
        self.address = 0x1001 + position

    def datagram(self, command: int, register: int, data: bytes) -> Datagram:
        return Datagram(command, register << 16 | self.address, data)

    async def access(self, datagram: Datagram) -> bytes:
        answer = await self.link.transfer(datagram)
        if answer.working_counter != 1:
            raise Fault(f"it does not answer at register {datagram.address >> 16:04X}h")
        return answer.data

    async def read(self, register: int, layout: str) -> tuple[int, ...]:
        datagram = self.datagram(FPRD, register, bytes(struct.calcsize(layout)))
        return struct.unpack(layout, await self.access(datagram))

    async def write(self, register: int, layout: str, *values: int) -> None:
        await self.access(self.datagram(FPWR, register, struct.pack(layout, *values)))

    async def try_write(self, register: int, data: bytes) -> bool:
        """AL control and the mailbox refuse a write until the firmware has taken the last one."""
        return (await self.link.transfer(self.datagram(FPWR, register, data))).working_counter == 1

    async def assign_address(self) -> None:
        await self.access(Datagram(APWR, STATION_ADDRESS << 16 | -self.position & 0xFFFF,
                                   struct.pack("<H", self.address)))

    async def reset(self) -> None:
        """Takes it to INIT, and removes what an earlier start has set up."""
        await self.change_state(INIT | ACKNOWLEDGE)
        await self.write(FMMUS, "48x")
        await self.write(SYNC_MANAGERS, "32x")
        await self.write(SYNC_ACTIVATION, "2x")
        await self.write(SII_OWNER, "B", 2)  # takes the SII from the firmware
        await self.write(SII_OWNER, "B", 0)

    async def await_sii(self) -> None:
        async for _ in polling(self.state_timeout_s):
            status, = await self.read(SII_CONTROL, "<H")
            if not status & SII_BUSY:
                if status & SII_ERRORS:
                    raise Fault(f"its SII has the status {status:04X}h")
                return
        raise Fault("its SII stays busy")

    async def read_sii(self, word: int) -> int:
        """Returns two words."""
        await self.await_sii()
        await self.write(SII_CONTROL, "<HI", SII_READ, word)
        await self.await_sii()
        return (await self.read(SII_DATA, "<I"))[0]

    async def set_sync_manager(self, number: int, start: int, length: int, control: int) -> None:
        await self.write(SYNC_MANAGERS + 8 * number, "<HHBxBx", start, length, control, 1)

    async def map_inputs(self, logical_address: int, start: int, length: int) -> None:
        await self.set_sync_manager(3, start, length, 0x20)
        await self.write(FMMUS, "<IHBBHBBB3x", logical_address, length, 0, 7, start, 0, 1, 1)

    async def read_state(self) -> tuple[int, int]:
        """Returns the state with its error bit, and the AL status code."""
        status, code = await self.read(AL_STATUS, "<H2xH")
        return status & 0x1F, code

    async def request_state(self, request: int) -> None:
        async for _ in polling(self.state_timeout_s):
            if await self.try_write(AL_CONTROL, struct.pack("<H", request)):
                return
            await self.read_state()  # fails if the slave is gone, and not just busy
        raise Fault("its firmware takes no request")

    async def change_state(self, request: int) -> None:
        await self.request_state(request)
        async for _ in polling(self.state_timeout_s):
            state, code = await self.read_state()
            if state == request & ~ACKNOWLEDGE:
                return
            if state & ERROR and not request & ACKNOWLEDGE:
                raise Fault(f"it refuses state {request} with the code {code:04X}h")
        raise Fault(f"it does not reach state {request & ~ACKNOWLEDGE}")

    async def take_error_count(self) -> int:
        """Returns the damaged frames since the last call."""
        count = sum(await self.read(ERROR_COUNTERS, "12B"))
        if count:
            await self.write(ERROR_COUNTERS, "12x")
        return count
