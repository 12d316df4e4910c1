"""Sends EtherCAT datagrams through a packet socket, and matches the answers to them."""
import socket
import struct
import time

import tasks

APRD, APWR, FPRD, FPWR, BRD, BWR, LRD, LWR, FRMW = 1, 2, 4, 5, 7, 8, 10, 11, 14
ETHERTYPE = 0x88A4
ETHERNET_HEADER = b"\xff" * 6 + b"\x00\x00\x00\x00\x00\x01" + struct.pack(">H", ETHERTYPE)
FIRST_DATAGRAM = len(ETHERNET_HEADER) + 2
DATAGRAM_HEADER = struct.Struct("<BBIHH")  # command, index, address, length and flags, interrupts
MORE_FOLLOW = 0x8000


class Fault(Exception):
    """A reason not to trust an encoder."""


class Datagram:
    def __init__(self, command: int, address: int, data: bytes, working_counter: int = 0) -> None:
        self.command, self.address, self.data = command, address, data
        self.working_counter = working_counter


class Answer:
    """The frame passed the slaves between these two times of time.monotonic_ns()."""

    def __init__(self, datagrams: list[Datagram], sent_ns: int, received_ns: int) -> None:
        self.datagrams, self.sent_ns, self.received_ns = datagrams, sent_ns, received_ns


class Request(tasks.Wait):
    """A frame that is under way."""
    returned: list[Datagram] | None = None

    def __init__(self, sent: list[Datagram], timeout_s: float) -> None:
        super().__init__(timeout_s)
        self.sent = sent


def pack(datagrams: list[Datagram], index: int) -> bytes:
    body = b""
    for datagram in datagrams:
        flags = 0 if datagram is datagrams[-1] else MORE_FOLLOW
        body += DATAGRAM_HEADER.pack(datagram.command, index, datagram.address,
                                     len(datagram.data) | flags, 0) + datagram.data + bytes(2)
    return (ETHERNET_HEADER + struct.pack("<H", 0x1000 | len(body)) + body).ljust(60, b"\0")


def unpack(frame: bytes, sent: list[Datagram]) -> list[Datagram] | None:
    """Returns None if the frame does not have the commands and lengths that were sent."""
    datagrams, start = [], FIRST_DATAGRAM
    for datagram in sent:
        end = start + DATAGRAM_HEADER.size + len(datagram.data)
        if len(frame) < end + 2:
            return None
        command, _, address, length, _ = DATAGRAM_HEADER.unpack_from(frame, start)
        if (command, length & 0x7FF) != (datagram.command, len(datagram.data)):
            return None
        datagrams.append(Datagram(command, address, frame[start + DATAGRAM_HEADER.size:end],
                                  int.from_bytes(frame[end:end + 2], "little")))
        start = end + 2
    return datagrams


class Link:
    def __init__(self, interface: str, timeout_s: float, tries: int) -> None:
        self.timeout_s, self.tries = timeout_s, tries
        self.index = 0
        self.under_way: dict[int, Request] = {}
        self.socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.bind((interface, ETHERTYPE))
        self.socket.setblocking(False)
        tasks.watch(self.socket.fileno(), self.receive)

    def receive(self) -> bool:
        """Returns whether a frame had come."""
        try:
            frame = self.socket.recv(1518)
        except OSError:  # nothing has come, or the interface is down
            return False
        for index in self.indexes_answered_by(frame):
            request = self.under_way[index]
            request.returned = request.returned or unpack(frame, request.sent)
            if request.returned:
                request.end()
        return True

    def indexes_answered_by(self, frame: bytes) -> list[int]:
        """A frame that comes late or twice has an index that nobody waits for."""
        index = frame[FIRST_DATAGRAM + 1:FIRST_DATAGRAM + 2]
        return [index[0]] if index and index[0] in self.under_way else []

    async def exchange(self, datagrams: list[Datagram]) -> Answer | None:
        """Sends one frame. Returns None if it is not back in time."""
        self.index = (self.index + 1) % 256
        while self.index in self.under_way:
            self.index = (self.index + 1) % 256
        index = self.index
        frame = pack(datagrams, index)
        sent_ns = time.monotonic_ns()
        try:
            self.socket.send(frame)
        except OSError:
            pass  # without a carrier the frame is lost like any other
        request = self.under_way[index] = Request(datagrams, self.timeout_s)
        try:
            await request
            while not request.returned and self.receive():
                pass  # if this process was held up, the answer may be waiting
        finally:
            del self.under_way[index]
        return Answer(request.returned, sent_ns, time.monotonic_ns()) if request.returned else None

    async def transfer(self, datagram: Datagram) -> Datagram:
        """For a datagram that does no harm if it arrives twice."""
        for _ in range(self.tries):
            if answer := await self.exchange([datagram]):
                return answer.datagrams[0]
        raise Fault("no frame comes back")

    async def count_slaves(self) -> int:
        return (await self.transfer(Datagram(BRD, 0, bytes(2)))).working_counter
