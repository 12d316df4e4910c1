"""An SDO client for numbers of up to four bytes (CiA 301, expedited transfers)."""
import struct
import time
from collections.abc import Callable

from canopen_bus import Frame
from canopen_checks import Trouble

UPLOAD, DOWNLOAD, DOWNLOAD_DONE, ABORT = 0x40, 0x20, 0x60, 0x80
EXPEDITED, SIZE_GIVEN = 0x02, 0x01


class Entry:
    def __init__(self, index: int, sub: int, size: int) -> None:
        self.index, self.sub, self.size = index, sub, size

    def __str__(self) -> str:
        return f"{self.index:04X}h:{self.sub:02X}"


class Aborted(Trouble):
    pass


class Unanswered(Trouble):
    pass


class SdoClient:
    TRIES = 3

    def __init__(self, node: int, timeout: float, send: Callable[[int, bytes], None],
                 receive: Callable[[], Frame | None]) -> None:
        self.node, self.timeout, self.send, self.receive = node, timeout, send, receive

    def read(self, entry: Entry) -> int:
        answer = self.ask(UPLOAD, entry, 0, self.timeout)
        if answer[0] & 0xE2 != UPLOAD | EXPEDITED:
            raise Trouble(f"a read of {entry} got the answer {answer[0]:02X}h")
        return int.from_bytes(answer[4:4 + self.size_of(answer, entry)], "little")

    def size_of(self, answer: bytes, entry: Entry) -> int:
        """An answer need not give its size."""
        return 4 - (answer[0] >> 2 & 3) if answer[0] & SIZE_GIVEN else entry.size

    def write(self, entry: Entry, value: int, extra_time: float = 0) -> None:
        command = DOWNLOAD | (4 - entry.size) << 2 | EXPEDITED | SIZE_GIVEN
        answer = self.ask(command, entry, value, self.timeout + extra_time)
        if answer[0] != DOWNLOAD_DONE:
            raise Trouble(f"a write of {entry} got the answer {answer[0]:02X}h")

    def ask(self, command: int, entry: Entry, value: int, timeout: float) -> bytes:
        request = struct.pack("<BHBI", command, entry.index, entry.sub, value)
        for _ in range(self.TRIES):
            self.send(0x600 + self.node, request)
            if answer := self.await_answer(request, timeout):
                if answer[0] == ABORT:
                    code = int.from_bytes(answer[4:], "little")
                    raise Aborted(f"{entry} was aborted with {code:08X}h")
                return answer
        raise Unanswered(f"no answer for {entry}")

    def await_answer(self, request: bytes, timeout: float) -> bytes | None:
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            frame = self.receive()
            if frame and frame.id == 0x580 + self.node and self.answers(frame.data, request):
                return frame.data
        return None

    def answers(self, answer: bytes, request: bytes) -> bool:
        """A late answer to an earlier request names another object."""
        return len(answer) == 8 and answer[1:4] == request[1:4]
