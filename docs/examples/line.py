"""Just enough EtherCAT for one ACURO, on an interface or on udp:ADDRESS:PORT."""
import socket
import struct
import time

APRD, APWR, LRD = 1, 2, 10
AL_CONTROL, AL_STATUS, FMMU, SYNC_MANAGERS = 0x120, 0x130, 0x600, 0x800
SII_CONTROL, SII_DATA, SII_READ, SII_BUSY = 0x502, 0x508, 0x0100, 0x8000
PRODUCT_CODE_WORD, ACURO = 0x0A, 0x547
INIT, PREOP, SAFEOP, OP, ACKNOWLEDGE = 1, 2, 4, 8, 0x10
ETHERTYPE = 0x88A4
ETHERNET = b"\xff" * 6 + b"\x02\x00\x00\x00\x00\x01" + struct.pack(">H", ETHERTYPE)

# Start, length, control byte and activation, as `encsim export esi hengstler-ac58` gives them.
LAYOUT = [(0x1000, 128, 0x26, 1), (0x1080, 128, 0x22, 1), (0x1100, 0, 0x24, 0),
          (0x1180, 4, 0x20, 1)]


class Line:
    def __init__(self, port):
        if port.startswith("udp:"):
            _, address, number = port.split(":")
            self.header, self.socket = b"", socket.socket(type=socket.SOCK_DGRAM)
            self.socket.connect((address, int(number)))
        else:
            self.header, self.socket = ETHERNET, socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
            self.socket.bind((port, ETHERTYPE))
        self.socket.settimeout(0.02)
        self.index = 0

    def exchange(self, command, address, data):
        """Returns the working counter and the data. The counter of a lost frame is 0."""
        self.index = (self.index + 1) % 256
        size = len(data)
        datagram = struct.pack("<BBIHH", command, self.index, address, size, 0) + data + bytes(2)
        self.socket.send(self.header + struct.pack("<H", 0x1000 | len(datagram)) + datagram)
        try:
            while (answer := self.socket.recv(1518)[len(self.header) + 2:])[1] != self.index:
                pass
        except socket.timeout:
            return 0, data
        return struct.unpack_from("<H", answer, 10 + size)[0], answer[10:10 + size]

    def write(self, register, data):
        return self.exchange(APWR, register << 16, data)[0] == 1

    def read_sii(self, word):
        """While the EEPROM is busy, the data register still holds the previous data."""
        deadline = time.monotonic() + 0.1
        started = self.write(SII_CONTROL, struct.pack("<HI", SII_READ, word))
        while started and time.monotonic() < deadline:
            counter, status = self.exchange(APRD, SII_CONTROL << 16, bytes(2))
            if counter == 1 and not int.from_bytes(status, "little") & SII_BUSY:
                return int.from_bytes(self.exchange(APRD, SII_DATA << 16, bytes(4))[1], "little")
        return None

    def request(self, state):
        """The firmware needs time to boot, and for each change of state."""
        deadline = time.monotonic() + 3
        while time.monotonic() < deadline:
            self.write(AL_CONTROL, bytes([state | ACKNOWLEDGE, 0]))
            time.sleep(0.002)
            if self.exchange(APRD, AL_STATUS << 16, b"\0") == (1, bytes([state])):
                return True
        return False

    def start(self):
        """Takes the encoder from any state to OP. Returns whether that worked."""
        managers = b"".join(struct.pack("<HHBxBx", *row) for row in LAYOUT)
        inputs = struct.pack("<IHBBHBBB3x", 0, 4, 0, 7, LAYOUT[3][0], 0, 1, 1)
        return (self.request(INIT) and self.read_sii(PRODUCT_CODE_WORD) == ACURO
                and self.write(SYNC_MANAGERS, managers) and self.write(FMMU, inputs)
                and all(map(self.request, (PREOP, SAFEOP, OP))))

    def read(self):
        """Returns the working counter and the position."""
        counter, data = self.exchange(LRD, 0, bytes(4))
        return counter, int.from_bytes(data, "little")
