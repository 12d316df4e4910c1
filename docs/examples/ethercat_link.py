"""Sends EtherCAT datagrams through a packet socket, and matches the answers to them."""
import asyncio
import socket
import struct
import time
from dataclasses import dataclass
from typing import Optional

APRD, APWR, FPRD, FPWR, BRD, BWR, LRD, LWR, FRMW = 1, 2, 4, 5, 7, 8, 10, 11, 14
ETHERTYPE = 0x88A4
ETHERNET_HEADER = b"\xff" * 6 + b"\x00\x00\x00\x00\x00\x01" + struct.pack(">H", ETHERTYPE)
FIRST_DATAGRAM = len(ETHERNET_HEADER) + 2
DATAGRAM_HEADER = struct.Struct("<BBIHH")  # command, index, address, length and flags, interrupts
MORE_FOLLOW = 0x8000


class Fault(Exception):
    """A reason not to trust an encoder."""


@dataclass
class Datagram:
    command: int
    address: int
    data: bytes
    working_counter: int = 0


@dataclass
class Answer:
    datagrams: list[Datagram]
    # The frame passed the slaves between these two times of time.monotonic_ns().
    sent_ns: int
    received_ns: int


def pack(datagrams: list[Datagram], index: int) -> bytes:
    body = b""
    for datagram in datagrams:
        flags = 0 if datagram is datagrams[-1] else MORE_FOLLOW
        body += DATAGRAM_HEADER.pack(datagram.command, index, datagram.address,
                                     len(datagram.data) | flags, 0) + datagram.data + bytes(2)
    return (ETHERNET_HEADER + struct.pack("<H", 0x1000 | len(body)) + body).ljust(60, b"\0")


def unpack(frame: bytes, sent: list[Datagram]) -> Optional[list[Datagram]]:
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
        self.under_way: dict[int, tuple[list[Datagram], asyncio.Future]] = {}
        self.socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.bind((interface, ETHERTYPE))
        self.socket.setblocking(False)
        asyncio.get_running_loop().add_reader(self.socket, self.receive)

    def receive(self) -> None:
        while True:
            try:
                frame = self.socket.recv(1518)
            except OSError:  # nothing more has come, or the interface is down
                return
            for index in self.indexes_answered_by(frame):
                sent, future = self.under_way[index]
                if not future.done() and (datagrams := unpack(frame, sent)):
                    future.set_result(datagrams)

    def indexes_answered_by(self, frame: bytes) -> list[int]:
        """A frame that comes late or twice has an index that nobody waits for."""
        index = frame[FIRST_DATAGRAM + 1:FIRST_DATAGRAM + 2]
        return [index[0]] if index and index[0] in self.under_way else []

    def give_up_on(self, future: asyncio.Future) -> None:
        self.receive()  # if this process was held up, the answer may be waiting
        if not future.done():
            future.set_result(None)

    async def exchange(self, datagrams: list[Datagram]) -> Optional[Answer]:
        """Sends one frame. Returns None if it is not back in time."""
        loop = asyncio.get_running_loop()
        self.index = (self.index + 1) % 256
        while self.index in self.under_way:
            self.index = (self.index + 1) % 256
        index, future = self.index, loop.create_future()
        frame = pack(datagrams, index)
        self.under_way[index] = datagrams, future
        sent_ns = time.monotonic_ns()
        try:
            self.socket.send(frame)
        except OSError:
            pass  # without a carrier the frame is lost like any other
        timer = loop.call_later(self.timeout_s, self.give_up_on, future)
        try:
            answered = await future
        finally:
            timer.cancel()
            del self.under_way[index]
        return Answer(answered, sent_ns, time.monotonic_ns()) if answered else None

    async def transfer(self, datagram: Datagram) -> Datagram:
        """For a datagram that does no harm if it arrives twice."""
        for _ in range(self.tries):
            if answer := await self.exchange([datagram]):
                return answer.datagrams[0]
        raise Fault("no frame comes back")

    async def count_slaves(self) -> int:
        return (await self.transfer(Datagram(BRD, 0, bytes(2)))).working_counter
