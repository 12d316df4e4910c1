"""CAN frames with the time of their arrival, through an slcan adapter."""
import os
import select
import termios
import time
import tty
from collections import deque


class Frame:
    def __init__(self, identifier: int, data: bytes, time_s: float) -> None:
        self.id, self.data = identifier, data
        self.time = time_s  # on the port's clock


class Slcan:
    """Each method raises OSError when the adapter is gone.

    A master that judges frames by the time at which it reads them takes each stall of its own
    host for a fault of the bus. So frames are stamped before they wait in any queue, and `now`
    never passes a frame that is still unread.
    """
    STAMP_RANGE_MS = 60000

    def __init__(self, path: str, latency: float) -> None:
        self.descriptor = os.open(path, os.O_RDWR | os.O_NOCTTY)
        self.latency = latency  # the longest that a frame may take from the wire to us
        self.frames: deque[Frame] = deque()
        self.now = 0.0
        self.ahead_of_host: float | None = None
        self.unread = b""
        self.stamp_ms = 0

    def go_on_bus(self) -> None:
        try:
            tty.setraw(self.descriptor)
        except termios.error as error:
            raise OSError(*error.args) from None
        os.write(self.descriptor, b"C\rS5\rZ1\rO\r")  # 250 kbit/s, with time stamps

    def receive(self, timeout: float) -> Frame | None:
        deadline = time.monotonic() + timeout
        while not self.frames:
            if not select.select([self.descriptor], [], [], max(0, deadline - time.monotonic()))[0]:
                if self.ahead_of_host is not None:
                    self.now = max(self.now, deadline + self.ahead_of_host - self.latency)
                return None
            self.read()
        frame = self.frames.popleft()
        self.now = frame.time
        self.ahead_of_host = frame.time - time.monotonic()
        return frame

    def close(self) -> None:
        os.close(self.descriptor)

    def read(self) -> None:
        if not (text := os.read(self.descriptor, 4096)):
            raise OSError("the adapter has hung up")
        *lines, self.unread = (self.unread + text).replace(b"\a", b"\r").split(b"\r")
        for line in lines:
            # tIIILDD...SSSS. Frames from before Z1 have no stamp.
            if line[:1] == b"t" and line[4:5].isdigit() and len(line) == 9 + 2 * int(line[4:5]):
                self.stamp_ms += (int(line[-4:], 16) - self.stamp_ms) % self.STAMP_RANGE_MS
                self.frames.append(Frame(int(line[1:4], 16), bytes.fromhex(line[5:-4].decode()),
                                         self.stamp_ms / 1000))

    def send(self, identifier: int, data: bytes, remote: bool = False) -> None:
        kind, digits = ("r", "") if remote else ("t", data.hex())
        os.write(self.descriptor, f"{kind}{identifier:03X}{len(data)}{digits}\r".encode())
