"""A slave's mailbox, with expedited SDOs and emergencies."""
import struct

from ethercat_link import FPRD, Fault
from ethercat_slave import SYNC_MANAGERS, Slave, polling

SM1_STATUS, SM1_ACTIVATE, SM1_PDI_CONTROL = (SYNC_MANAGERS + 8 + byte for byte in (5, 6, 7))
FULL, REPEAT = 0x08, 0x02
SII_MAILBOX = 0x18
COE = 3
EMERGENCY, SDO_REQUEST, SDO_RESPONSE = 1, 2, 3
UPLOAD, DOWNLOAD, DOWNLOADED, ABORT, EXPEDITED, SPECIFIER = 0x40, 0x23, 0x60, 0x80, 0x02, 0xE0
SDO = struct.Struct("<BHBI")  # command, index, sub-index, data
SDO_TRIES = 3


class Aborted(Fault):
    pass


class Unanswered(Fault):
    pass


class Mailbox:
    def __init__(self, slave: Slave, timeout_s: float) -> None:
        self.slave, self.timeout_s = slave, timeout_s
        self.out_start = self.out_size = self.in_start = self.in_size = self.counter = 0
        self.emergencies: list[tuple[int, int]] = []  # error code and error register

    async def set_up(self) -> None:
        self.out_size, self.out_start = divmod(await self.slave.read_sii(SII_MAILBOX), 0x10000)
        self.in_size, self.in_start = divmod(await self.slave.read_sii(SII_MAILBOX + 2), 0x10000)
        if not (16 <= self.out_size <= 1024 and 16 <= self.in_size <= 1024):
            raise Fault("its SII has no usable mailbox")
        await self.slave.set_sync_manager(0, self.out_start, self.out_size, 0x26)
        await self.slave.set_sync_manager(1, self.in_start, self.in_size, 0x22)

    async def send(self, sdo: bytes) -> None:
        # By the counter the slave drops a message that arrives twice.
        self.counter = self.counter % 7 + 1
        message = struct.pack("<H3xBH", 2 + len(sdo), self.counter << 4 | COE, SDO_REQUEST << 12)
        async for _ in polling(self.timeout_s):
            if await self.slave.try_write(self.out_start,
                                          (message + sdo).ljust(self.out_size, b"\0")):
                return
            await self.receive()  # the slave may be waiting for room to answer

    async def request_repeat(self) -> None:
        activate, = await self.slave.read(SM1_ACTIVATE, "B")
        await self.slave.write(SM1_ACTIVATE, "B", activate ^ REPEAT)
        async for _ in polling(self.timeout_s):
            if (await self.slave.read(SM1_PDI_CONTROL, "B"))[0] & REPEAT != activate & REPEAT:
                return
        raise Fault("it does not repeat its message")

    async def fetch(self) -> bytes | None:
        if not (await self.slave.read(SM1_STATUS, "B"))[0] & FULL:
            return None
        answer = await self.slave.link.exchange(
            [self.slave.datagram(FPRD, self.in_start, bytes(self.in_size))])
        if answer:
            return answer.datagrams[0].data if answer.datagrams[0].working_counter == 1 else None
        await self.request_repeat()  # the lost frame may have emptied the mailbox
        return None

    async def receive(self) -> bytes | None:
        """Returns the next SDO message, if one waits. Emergencies are put aside."""
        while message := await self.fetch():
            kind, service = message[5] & 0x0F, message[7] >> 4
            if kind == COE and service == EMERGENCY:
                self.emergencies.append(struct.unpack_from("<HB", message, 8))
            elif kind == COE and service in (SDO_REQUEST, SDO_RESPONSE):  # an abort is a request
                return message[8:8 + SDO.size]
        return None

    def belongs_to(self, request: bytes, answer: bytes) -> bool:
        return answer[1:4] == request[1:4]

    async def ask(self, command: int, index: int, subindex: int, data: int) -> tuple[int, int]:
        """Returns the command and the data of the answer."""
        request = SDO.pack(command, index, subindex, data)
        for _ in range(SDO_TRIES):
            await self.receive()  # a late answer to an earlier request
            await self.send(request)
            async for _ in polling(self.timeout_s):
                answer = await self.receive()
                if answer and self.belongs_to(request, answer):
                    command, _, _, data = SDO.unpack(answer)
                    if command == ABORT:
                        raise Aborted(f"it aborts {index:04X}h:{subindex:02X} with {data:08X}h")
                    return command, data
        raise Unanswered(f"it does not answer for {index:04X}h:{subindex:02X}")

    async def upload(self, index: int, subindex: int, size: int) -> int:
        command, data = await self.ask(UPLOAD, index, subindex, 0)
        if command & (SPECIFIER | EXPEDITED) != UPLOAD | EXPEDITED:
            raise Fault(f"it answers a read of {index:04X}h with the command {command:02X}h")
        return data % 256 ** size

    async def download(self, index: int, subindex: int, size: int, value: int) -> None:
        command, _ = await self.ask(DOWNLOAD | (4 - size) << 2, index, subindex, value)
        if command & SPECIFIER != DOWNLOADED:
            raise Fault(f"it answers a write of {index:04X}h with the command {command:02X}h")
