"""Two serial CAN adapters on one wire, at the far ends of the guest's serial ports."""
import select
import threading


class Adapter:
    def __init__(self, line):
        self.line = line
        self.text = b""
        self.is_open = self.is_bus_off = False
        self.rate = None
        self.unsent = []

    def commands(self):
        *lines, self.text = (self.text + self.line.recv(4096)).split(b"\r")
        return lines


class SerialWire:
    """The encoders' adapter swaps its first two frames, and goes bus-off when the other sends at
    another rate. Both keep their frames until they are acknowledged, or until they are closed."""

    def __init__(self, masters_line, encoders_line):
        self.master, self.encoders = Adapter(masters_line), Adapter(encoders_line)
        self.has_swapped = False
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.serve)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        self.thread.join()

    def serve(self):
        while not self.stopping.is_set():
            ready = select.select([self.master.line, self.encoders.line], [], [], 0.05)[0]
            for adapter in self.master, self.encoders:
                for command in adapter.commands() if adapter.line in ready else []:
                    self.execute(adapter, command)
                    self.transmit()

    def execute(self, adapter, command):
        if command in (b"O", b"C"):
            adapter.is_open, adapter.is_bus_off, adapter.unsent = command == b"O", False, []
        elif command[:1] == b"S":
            adapter.rate = command
        elif command[:1] == b"t" and adapter.is_open:
            adapter.unsent.append(command + b"\r")

    def transmit(self):
        master, encoders = self.master, self.encoders
        if not master.is_open or not encoders.is_open or encoders.is_bus_off:
            return
        if master.rate != encoders.rate:
            if master.unsent:
                encoders.is_bus_off = True
                encoders.line.sendall(b"sb256256\r")
            return
        if not self.has_swapped and len(encoders.unsent) == 2:
            encoders.unsent.reverse()
            self.has_swapped = True
        for sender, receiver in (master, encoders), (encoders, master):
            if sender is master or self.has_swapped:
                receiver.line.sendall(b"".join(sender.unsent))
                sender.unsent = []
