"""An EtherCAT master that does only what an ENI file says. It shares no code with encsim.

By hand: eni_player.py INTERFACE FILE takes the line to OP, runs 1000 cycles, and returns to INIT.
It has one thread, so cyclic frames are sent only while one of its methods runs.
"""
import socket
import struct
import sys
import time
from xml.etree import ElementTree

ETHERTYPE = 0x88A4
APWR, FPRD, FPWR, BWR = 2, 4, 5, 8
STATES = {"I": "INIT", "P": "PREOP", "S": "SAFEOP", "O": "OP"}
EOE, COE = 2, 3
SYNC_LEAD_NS = 50_000_000


class Refused(Exception):
    """The line did not answer as the file demands."""


def number(element, path, default=None):
    text = element.findtext(path)
    if text is None:
        return default
    return int(text.strip()[2:], 16) if text.strip().startswith("#x") else int(text)


def data_of(element):
    text = element.findtext("Data")
    return bytes(number(element, "DataLength", 0)) if text is None else bytes.fromhex(text)


def is_true(text):
    return text in ("1", "true")


def little(data):
    return int.from_bytes(data, "little")


def address_of(command):
    physical = number(command, "Adp", 0) & 0xFFFF | number(command, "Ado", 0) << 16
    return number(command, "Addr", physical) & 0xFFFFFFFF


def listed(parent, path, transition):
    return [command for command in parent.iterfind(f"{path}/InitCmd")
            if transition in (one.text for one in command.iterfind("Transition"))]


def is_valid(validate, data):
    wanted = data_of(validate)
    mask = little(bytes.fromhex(validate.findtext("DataMask", "ff" * len(wanted))))
    got, wanted = little(data[:len(wanted)]) & mask, little(wanted) & mask
    return {"EQ": got == wanted, "EQ_OR_G": got >= wanted}[validate.get("Type", "EQ")]


class Cable:
    def __init__(self, interface, timeout):
        self.socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        self.socket.bind((interface, ETHERTYPE))
        self.socket.settimeout(timeout)
        self.index = 0

    def exchange(self, datagrams):
        """Takes (command, address, data) of each, and returns (data, working counter)."""
        self.index = (self.index + 1) % 256
        body = b"".join(
            struct.pack("<BBIHH", command, self.index, address,
                        len(data) | (place < len(datagrams)) << 15, 0) + data + bytes(2)
            for place, (command, address, data) in enumerate(datagrams, 1))
        header = b"\xff" * 6 + b"\x01" * 6 + struct.pack(">H", ETHERTYPE)
        self.socket.send((header + struct.pack("<H", 0x1000 | len(body)) + body).ljust(60, b"\0"))
        while (frame := self.socket.recv(2000))[17] != self.index:
            pass
        answers, at = [], 26
        for _, _, data in datagrams:
            end = at + len(data)
            answers.append((frame[at:end], little(frame[end:end + 2])))
            at = end + 12
        return answers


class Mailbox:
    def __init__(self, player, slave):
        self.player, self.slave, self.counter = player, slave, 0
        self.send, self.receive = ((number(slave, f"Mailbox/{side}/Start"),
                                    number(slave, f"Mailbox/{side}/Length"))
                                   for side in ("Send", "Recv"))

    def ask(self, protocol, body):
        """Returns the body of the answer. Emergencies are skipped."""
        self.counter = self.counter % 7 + 1
        message = struct.pack("<HHBB", len(body), 0, 0, protocol | self.counter << 4) + body
        for _ in self.player.tries(3, "the mailbox stays full"):
            if self.player.access(self.slave, FPWR, self.send[0],
                                  message.ljust(self.send[1], b"\0"))[1]:
                break
        for _ in self.player.tries(3, "no answer in the mailbox"):
            if not self.player.read(self.slave, 0x80D, 1) & 8:
                continue
            answer = self.player.access(self.slave, FPRD, self.receive[0],
                                        bytes(self.receive[1]))[0]
            if answer[5] & 15 == COE and answer[7] >> 4 == 1:
                continue
            if answer[5] & 15 != protocol:
                raise Refused(f"mailbox answer {answer[:12].hex()}")
            return answer[6:6 + little(answer[:2])]

    def sdo(self, request, expected):
        answer = self.ask(COE, b"\x00\x20" + request.ljust(8, b"\0"))[2:]
        if answer[0] == 0x80:
            raise Refused(f"abort {little(answer[4:8]):08X}h")
        if answer[0] & 0xE0 != expected or (expected == 0x60 and answer[1:4] != request[1:4]):
            raise Refused(f"SDO answer {answer.hex()}")

    def download(self, command):
        if number(command, "Ccs") != 1:
            raise Refused("the player knows only downloads")
        data = data_of(command)
        access = 0x10 if is_true(command.get("CompleteAccess")) else 0
        address = struct.pack("<HB", number(command, "Index"), number(command, "SubIndex"))
        if 1 <= len(data) <= 4:
            self.sdo(bytes([0x23 | 4 - len(data) << 2 | access]) + address + data, 0x60)
            return
        first, each = self.send[1] - 16, self.send[1] - 9
        self.sdo(bytes([0x21 | access]) + address + struct.pack("<I", len(data)) + data[:first],
                 0x60)
        for count, at in enumerate(range(first, len(data), each)):
            part = data[at:at + each]
            self.sdo(bytes([count % 2 << 4 | max(7 - len(part), 0) << 1 |
                            (at + each >= len(data))]) + part, 0x20)

    def set_ip(self, settings):
        answer = self.ask(EOE, struct.pack("<HH", 0x0102, 0) + settings)
        if answer[0] & 15 != 3 or little(answer[2:4]) != 0:
            raise Refused(f"EoE answer {answer.hex()}")


class Player:
    def __init__(self, interface, path, patience=0):
        """With `patience`, no time limit is shorter than so many seconds, and the watchdogs of the
        outputs are off. The result then does not depend on the host's load."""
        self.config = ElementTree.parse(path).getroot().find("Config")
        self.slaves = self.config.findall("Slave")
        self.mailboxes = {slave: Mailbox(self, slave) for slave in self.slaves
                          if slave.find("Mailbox/Send") is not None}
        self.patience = patience
        self.cable = Cable(interface, max(patience, 1))
        self.state = "I"
        self.cycle_s = number(self.config, "Cyclic/CycleTime", 1000) / 1e6
        self.due = 0
        self.frames = [frame.findall("Cmd") for frame in self.config.iterfind("Cyclic/Frame")]
        # TwinCAT's image holds the frame's headers, so its first datagram is at 16.
        self.header_size = 10 if number(self.config, "Cyclic/Frame/Cmd/InputOffs") == 16 else 0
        self.inputs, self.outputs = bytearray(0x10000), bytearray(0x10000)
        self.sync_start = 0
        self.done = {"register commands": 0, "downloads": 0, "IP settings": 0}

    def close(self):
        self.cable.socket.close()

    def tries(self, seconds, failure):
        """Yields until the time is over, and keeps the cycle running."""
        deadline = time.monotonic() + max(seconds, self.patience)
        while True:
            is_last = time.monotonic() > deadline
            if time.monotonic() >= self.due:
                self.cycle()
            yield
            if is_last:
                raise Refused(failure() if callable(failure) else failure)

    def access(self, slave, command, register, data):
        address = number(slave, "Info/PhysAddr") | register << 16
        return self.cable.exchange([(command, address, data)])[0]

    def read(self, slave, register, size):
        """None if the slave does not answer."""
        data, counter = self.access(slave, FPRD, register, bytes(size))
        return little(data) if counter else None

    def states(self):
        """The AL status of each slave."""
        return [self.read(slave, 0x130, 2) for slave in self.slaves]

    def cyclic_data(self, command):
        size = len(data_of(command))
        if number(command, "Addr") is not None:
            at = number(command, "OutputOffs") + self.header_size
            return bytes(self.outputs[at:at + size])
        if (number(command, "Cmd"), number(command, "Ado")) == (APWR, 0x910):
            return struct.pack("<Q", time.monotonic_ns())[:size]
        return data_of(command)

    def cycle(self):
        """Returns (comment, working counter, Cnt) of each command whose counter is wrong."""
        time.sleep(max(self.due - time.monotonic(), 0))
        self.due = max(self.due, time.monotonic() - self.cycle_s) + self.cycle_s
        wrong = []
        for frame in self.frames:
            commands = [command for command in frame if STATES[self.state] in
                        (state.text for state in command.iterfind("State"))]
            answers = commands and self.cable.exchange(
                [(number(one, "Cmd"), address_of(one), self.cyclic_data(one)) for one in commands])
            for command, (data, counter) in zip(commands, answers):
                at = number(command, "InputOffs") + self.header_size
                if number(command, "Cmd") != 11:  # an LWR may share its place with inputs
                    self.inputs[at:at + len(data)] = data
                if counter != number(command, "Cnt", counter):
                    wrong.append((command.findtext("Comment"), counter, number(command, "Cnt")))
        return wrong

    def run(self, cycles):
        for _ in range(cycles):
            if wrong := self.cycle():
                raise Refused(f"wrong working counters in {STATES[self.state]}: {wrong}")

    def variable(self, side, name):
        found, = (one for one in self.config.iterfind(f"ProcessImage/{side}/Variable")
                  if one.findtext("Name") == name)
        return number(found, "BitOffs"), (1 << number(found, "BitSize")) - 1

    def get(self, name):
        first, mask = self.variable("Inputs", name)
        return little(self.inputs[first // 8:first // 8 + 9]) >> first % 8 & mask

    def set(self, name, value):
        first, mask = self.variable("Outputs", name)
        place = slice(first // 8, first // 8 + 9)
        kept = little(self.outputs[place]) & ~(mask << first % 8)
        self.outputs[place] = (kept | (value & mask) << first % 8).to_bytes(9, "little")

    def send_counted(self, command, data):
        for _ in range(1 + number(command, "Retries", 0)):
            answer, counter = self.cable.exchange(
                [(number(command, "Cmd"), address_of(command), data)])[0]
            if counter == number(command, "Cnt", counter):
                return answer
            self.cycle()
        raise Refused(f"working counter {counter}, not {number(command, 'Cnt')}")

    def set_sync_start(self, slave):
        """The file has zeros for it. A clock of 32 bits gives 0 for the high word."""
        cycle_ns = number(slave, "DC/CycleTime0") or 1
        earliest = self.read(slave, 0x910, 8) + SYNC_LEAD_NS
        self.sync_start = earliest + -earliest % cycle_ns + number(slave, "DC/ShiftTime", 0)
        return struct.pack("<Q", self.sync_start)

    def repeat_late_activation(self, slave, activation):
        for _ in self.tries(1, "the start of SYNC0 has always passed"):
            if self.read(slave, 0x910, 8) < self.sync_start:
                return
            self.access(slave, FPWR, 0x980, bytes(2))
            self.access(slave, FPWR, 0x990, self.set_sync_start(slave))
            self.access(slave, FPWR, 0x980, activation)

    def register_command(self, slave, command):
        data, validate = data_of(command), command.find("Validate")
        register = number(command, "Ado") if number(command, "Cmd") in (APWR, FPWR) else None
        if register == 0x990:
            data = self.set_sync_start(slave)[:len(data)]
        answer = b""
        for _ in self.tries(number(command, "Validate/Timeout", 0) / 1000,
                            lambda: f"reads {answer.hex()}, not {data_of(validate).hex()}"):
            answer = self.send_counted(command, data)
            if validate is None or is_valid(validate, answer):
                break
        if register == 0x980 and little(data) & 0x200:
            self.repeat_late_activation(slave, data)
        self.done["register commands"] += 1

    def mailbox_commands(self, slave, transition):
        for command in listed(slave, "Mailbox/CoE/InitCmds", transition):
            self.named(slave, command, self.mailboxes[slave].download, command)
            self.done["downloads"] += 1
        settings = [data_of(one) for one in listed(slave, "Mailbox/EoE/InitCmds", transition)]
        if transition == "IP" and slave.find("Mailbox[Protocol='EoE']") is not None:
            # Without a command in the file: the flag for an IP address, no MAC, and 192.0.2.1.
            settings = settings or [struct.pack("<I6xI", 2, 0xC0000201).ljust(58, b"\0")]
        for one in settings:
            self.named(slave, slave, self.mailboxes[slave].set_ip, one)
            self.done["IP settings"] += 1

    def named(self, owner, command, action, *arguments):
        try:
            action(*arguments)
        except Refused as refusal:
            raise Refused(f"{owner.findtext('Info/Name')}: {command.findtext('Comment', '')}: "
                          f"{refusal}") from None

    def set_clocks(self):
        """Offsets are not in the file. The delays, a few microseconds, stay 0."""
        now_ns = time.monotonic_ns()
        self.cable.exchange([(BWR, 0x900 << 16, bytes(4))])
        for slave in self.slaves:
            local_ns = self.read(slave, 0x918, 8)
            if local_ns is not None:
                self.access(slave, FPWR, 0x920, struct.pack("<Q", (now_ns - local_ns) % 2**64))

    def change(self, transition):
        master = self.config.find("Master")
        goes_up = transition in ("IP", "PS", "SO")
        for_all = listed(master, "InitCmds", transition)
        early = [command for command in for_all if is_true(command.findtext("BeforeSlave"))]
        self.state = transition[0 if goes_up else 1]
        for command in early:
            self.named(master, command, self.register_command, master, command)
        for slave in self.slaves:
            if transition != "IP":
                self.mailbox_commands(slave, transition)
            for command in listed(slave, "InitCmds", transition):
                self.named(slave, command, self.register_command, slave, command)
            if transition == "IP":
                self.mailbox_commands(slave, transition)
        for command in for_all:
            if command not in early:
                self.named(master, command, self.register_command, master, command)
        self.state = transition[1]

    def start(self):
        self.change("IP")
        self.set_clocks()
        if self.patience:
            self.cable.exchange([(BWR, 0x420 << 16, bytes(2))])
        for transition in "PS", "SO":
            self.run(10)
            self.change(transition)

    def stop(self):
        for transition in "OS", "SP", "PI":
            self.change(transition)

    def expect_all(self, status):
        if set(self.states()) != {status}:
            raise Refused(f"AL status {self.states()}, not {status}")


if __name__ == "__main__":
    player = Player(*sys.argv[1:])
    player.start()
    player.run(1000)
    player.expect_all(8)
    player.stop()
    player.expect_all(1)
    print(f"{len(player.slaves)} slaves reached OP and returned to INIT:", player.done)
