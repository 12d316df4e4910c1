"""An ADS server on loopback that acts as a TwinCAT PLC, or misbehaves on request."""
import collections
import contextlib
import itertools
import socket
import socketserver
import struct
import threading
import time

HEADER = struct.Struct("<HI6sH6sHHHIII")
READ_INFO, READ, WRITE, READ_STATE, NOTIFICATION, READ_WRITE = 1, 2, 3, 4, 8, 9
RUN, STOP, CONFIG = 5, 6, 15
NUMBERS = {"BOOL": (33, "?"), "SINT": (16, "b"), "USINT": (17, "B"), "INT": (2, "h"),
           "UINT": (18, "H"), "DINT": (3, "i"), "UDINT": (19, "I"), "LINT": (20, "q"),
           "ULINT": (21, "Q"), "REAL": (4, "f"), "LREAL": (5, "d")}
STRINGS = {"STRING": (30, "cp1252", 1), "WSTRING": (31, "utf-16-le", 2)}


class AdsError(Exception):
    pass


class Symbol:
    """Of a type in NUMBERS, STRING(n) or WSTRING(n). Any other has bytes, and its own type id."""

    def __init__(self, type_name, value, type_id=65):
        self.type_name, self.type_id, self.value = type_name, type_id, value
        self.format = self.encoding = None
        self.error = self.write_error = 0
        base, _, length = type_name.rstrip(")").partition("(")
        if base in NUMBERS:
            self.type_id, self.format = NUMBERS[base][0], "<" + NUMBERS[base][1]
        elif base in STRINGS:
            self.type_id, self.encoding, width = STRINGS[base]
            self.size = (int(length) + 1) * width

    def pack(self):
        value = self.value() if callable(self.value) else self.value
        if self.encoding:
            return value.encode(self.encoding).ljust(self.size, b"\0")
        return struct.pack(self.format, value) if self.format else value

    def unpack(self, data):
        self.value = (data.decode(self.encoding).partition("\0")[0] if self.encoding
                      else struct.unpack(self.format, data)[0])


class TcpServer(socketserver.ThreadingTCPServer):
    daemon_threads = True


class AdsServer:
    """`variables` maps names to the arguments of a Symbol. A value may be a function.

    `misbehave` is None, "silent", "close", or a function that makes the bytes to send from the
    right response. With `needs_route`, it closes connections until a route has been added.
    """

    def __init__(self, variables, net_id="127.0.0.1.1.1", needs_route=False):
        self.net_id = bytes(map(int, net_id.split(".")))
        self.state, self.misbehave, self.has_sum_read = RUN, None, True
        self.needs_route, self.routes, self.login = needs_route, [], ("Administrator", "1")
        self.frames = collections.deque(maxlen=1000)  # (is a request, bytes)
        self.writes = []  # (name, value)
        self.handles, self.version, self.connections = {}, 0, 0
        self.lock = threading.RLock()
        self.online_change(variables)
        self.tcp = TcpServer(("127.0.0.1", 0), lambda peer, *_: self.serve(peer))
        self.udp = socketserver.UDPServer(("127.0.0.1", 0), self.serve_route)
        self.port = self.tcp.server_address[1]
        self.url = self.url_with()

    def url_with(self, path="", options=""):
        return (f"ads://127.0.0.1:{self.port}{path}?route-port={self.udp.server_address[1]}"
                + (options and "&") + options)

    def __enter__(self):
        for server in self.tcp, self.udp:
            threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.misbehave = "close"
        for server in self.tcp, self.udp:
            server.shutdown()
            server.server_close()

    def symbol(self, name):
        return self.symbols[name.upper()]

    def __getitem__(self, name):
        return self.symbol(name).value

    def __setitem__(self, name, value):
        self.symbol(name).value = value

    def online_change(self, variables=None, keep_handles=False):
        """With keep_handles, only the symbol version shows the change."""
        with self.lock:
            if variables is not None:
                self.symbols = {name.upper(): Symbol(*rest) for name, rest in variables.items()}
            self.version += 1
            if not keep_handles:
                self.handles.clear()
                self.next_handle = itertools.count(1000 * self.version)

    def serve(self, peer):
        self.connections += 1
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with contextlib.suppress(OSError), peer.makefile("rb") as stream:
            while len(header := stream.read(HEADER.size)) == HEADER.size:
                fields = HEADER.unpack(header)
                data = stream.read(fields[8])
                misbehave = self.misbehave
                if misbehave == "close" or (self.needs_route and fields[4] not in self.routes):
                    return
                if misbehave != "silent":
                    with self.lock:
                        response = self.respond(fields, data)
                        self.frames.extend([(True, header + data), (False, response)])
                    peer.sendall(misbehave(response) if misbehave else response)

    def respond(self, fields, data):
        _, _, target, port, source, source_port, command, _, _, _, invoke_id = fields
        error = 7 if target != self.net_id else 6 if port != 851 or self.state == CONFIG else 0
        try:
            body = b"" if error else bytes(4) + self.execute(command, data)
        except AdsError as failure:
            body = struct.pack("<I", *failure.args) + bytes(4 * (command in (READ, READ_WRITE)))
        return HEADER.pack(0, 32 + len(body), source, source_port, target, port, command, 5,
                           len(body), error, invoke_id) + body

    def execute(self, command, data):
        if command == READ_INFO:
            return struct.pack("<BBH16s", 3, 1, 0, b"Test PLC")
        if command == READ_STATE:
            return struct.pack("<HH", self.state, 0)
        if command not in (READ, WRITE, READ_WRITE):
            raise AdsError(0x701)
        group, offset, size = struct.unpack_from("<III", data)
        if command == WRITE:
            self.write(group, offset, data[12:12 + size])
            return b""
        result = (self.read(group, offset, size) if command == READ
                  else self.read_write(group, offset, size, data[16:]))
        if len(result) > size:
            raise AdsError(0x705)
        return struct.pack("<I", len(result)) + result

    def by_handle(self, group, handle, size):
        if group != 0xF005:
            raise AdsError(0x702)
        symbol = self.symbols.get(self.handles.get(handle))
        if not symbol:
            raise AdsError(0x711)
        if symbol.error or size < len(symbol.pack()):
            raise AdsError(symbol.error or 0x705)
        return symbol

    def read(self, group, offset, size):
        if group == 0xF008:
            return bytes([self.version % 256])
        return self.by_handle(group, offset, size).pack()

    def write(self, group, offset, data):
        if group == 0xF006:
            if not self.handles.pop(struct.unpack("<I", data)[0], None):
                raise AdsError(0x710)
            return
        symbol = self.by_handle(group, offset, len(data))
        if symbol.write_error or len(data) != len(symbol.pack()):
            raise AdsError(symbol.write_error or 0x705)
        symbol.unpack(data)
        self.writes.append((self.handles[offset], symbol.value))

    def read_write(self, group, offset, size, data):
        if group == 0xF080 and self.has_sum_read:
            return self.read_sum(list(struct.iter_unpack("<III", data))[:offset])
        if group not in (0xF003, 0xF009):
            raise AdsError(0x701)
        name = data.rstrip(b"\0").decode().upper()
        if name not in self.symbols:
            raise AdsError(0x710)
        symbol = self.symbols[name]
        type_name, length = symbol.type_name.encode(), len(symbol.pack())
        if group == 0xF003:
            handle = next(self.next_handle)
            self.handles[handle] = name
            more = struct.pack("<IIH", length, 0, len(type_name)) + type_name + b"\0"
            return struct.pack("<I", handle) + (more if size > 4 else b"")
        texts = [name.encode(), type_name, b"a comment"]
        tail = b"".join(text + b"\0" for text in texts)
        return struct.pack("<6I3H", 30 + len(tail), 0x4040, 0, length, symbol.type_id, 0,
                           *map(len, texts)) + tail

    def read_sum(self, requests):
        results, values = b"", b""
        for group, offset, size in requests:
            try:
                error, value = 0, self.read(group, offset, size)
            except AdsError as failure:
                error, value = failure.args[0], b""
            results += struct.pack("<I", error)
            values += value.ljust(size, b"\0")
        return results + values

    def serve_route(self, request, address, _):
        data, sender = request
        magic, invoke_id, service, _, _, count = struct.unpack_from("<III6sHI", data)
        tags, at = {}, 24
        for _ in range(count):
            tag, size = struct.unpack_from("<HH", data, at)
            tags[tag], at = data[at + 4:at + 4 + size], at + 4 + size
        assert (magic, service, tags[5]) == (0x71146603, 6, b"127.0.0.1\0") and tags[0xC]
        granted = (tags[0xD], tags[2]) == tuple(text.encode() + b"\0" for text in self.login)
        self.routes += [tags[7]] * granted
        sender.sendto(struct.pack("<III6sHIHHI", magic, invoke_id, service | 1 << 31, self.net_id,
                                  10000, 1, 1, 4, 0 if granted else 0x704), address)

    def write_capture(self, path):
        """The newest frames as a pcap file, with IP and TCP headers for the standard port."""
        sequence = {True: 1, False: 1}
        with open(path, "wb") as file, self.lock:
            file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101))
            for is_request, frame in self.frames:
                ports = (50000, 48898) if is_request else (48898, 50000)
                packet = struct.pack(">BBHIBBHIIHHIIBBHI", 0x45, 0, 40 + len(frame), 0, 64, 6, 0,
                                     0x7F000001, 0x7F000001, *ports, sequence[is_request],
                                     sequence[not is_request], 0x50, 0x18, 65535, 0) + frame
                sequence[is_request] += len(frame)
                file.write(struct.pack("<4I", int(time.time()), 0, len(packet), len(packet)))
                file.write(packet)
