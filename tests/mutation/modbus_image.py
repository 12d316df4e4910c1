"""A PLC's coils and holding registers, served over Modbus TCP on loopback."""
import contextlib
import mmap
import os
import pathlib
import select
import socket
import struct

PORT = 5020
READ_COILS, READ_HOLDING, WRITE_COIL = 1, 3, 5
ILLEGAL_FUNCTION = 1
REQUEST = struct.Struct(">4sHBBHH")
ACKNOWLEDGE_COIL = 15


class ModbusImage:
    """The server is a process of its own, so that a request never delays the master's cycle."""

    def __init__(self, acknowledge_file: pathlib.Path) -> None:
        self.acknowledge_file = acknowledge_file
        self.coils, self.registers = mmap.mmap(-1, 16), mmap.mmap(-1, 8)
        master_ended, master_lives = os.pipe()
        with socket.create_server(("127.0.0.1", PORT)) as server:
            if os.fork() == 0:
                os.close(master_lives)
                while master_ended not in select.select([server, master_ended], [], [])[0]:
                    with contextlib.suppress(ConnectionError), server.accept()[0] as link:
                        self.serve(link)
                os._exit(0)

    def serve(self, link: socket.socket) -> None:
        while len(request := link.recv(REQUEST.size, socket.MSG_WAITALL)) == REQUEST.size:
            header, _, unit, *fields = REQUEST.unpack(request)
            answer = self.answer(*fields)
            link.sendall(header + struct.pack(">HB", 1 + len(answer), unit) + answer)

    def answer(self, function: int, address: int, number: int) -> bytes:
        if function == READ_COILS and number == 1:
            return bytes([function, 1, self.coils[address]])
        if function == READ_HOLDING:
            return bytes([function, 2 * number]) + self.registers[2 * address:][:2 * number]
        if function == WRITE_COIL and address == ACKNOWLEDGE_COIL:
            if number and not self.coils[address]:
                self.acknowledge_file.touch()
            self.coils[address] = bool(number)
            return struct.pack(">BHH", function, address, number)
        return bytes([function | 0x80, ILLEGAL_FUNCTION])
