"""Boots the guest, and runs shell commands in it."""
import os
import pathlib
import platform
import re
import shutil
import socket
import subprocess

from harness import ENCSIM, PATIENCE, ROOT

HERE = pathlib.Path(__file__).parent
KERNEL = ROOT / "build" / "guest"
TOOLS = ["cansend", "candump", "slcand", "ip", "tc", "setpriv"]
MODULES = ["can", "can-raw", "can-dev", "vcan", "vxcan", "sja1000", "kvaser_pci", "slcan",
           "sch_plug", "sch_tbf"]

# QEMU translates code again for each address that it runs at, so random addresses cost the most.
FASTER_EMULATION = "norandmaps mitigations=off init_on_alloc=0 rodata=off cryptomgr.notests"


def find(program):
    return shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin:/sbin")


def obstacle():
    """Why the guest cannot run here, or None."""
    if platform.machine() != "x86_64":
        return "the guest runs this machine's programs, and needs them to be x86-64"
    missing = [name for name in ["qemu-system-x86_64", "busybox", "cpio", *TOOLS] if not find(name)]
    if missing:
        return f"the guest needs {', '.join(missing)}; scripts/test installs them"
    if not all(any(KERNEL.glob(f"{name}.ko*")) for name in MODULES):
        return "the guest has no kernel; tests/interop/guest/fetch-kernel gets it"
    return None


def libraries_of(program):
    listing = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
    return re.findall(r"(/\S+) \(0x", listing)


def make_ram_disk(folder):
    """The guest sees nothing of this machine but these copies."""
    programs = {"bin/busybox": find("busybox"), "bin/sh": find("busybox"), "usr/bin/encsim": ENCSIM,
                **{f"usr/bin/{name}": find(name) for name in TOOLS}}
    files = {"init": HERE / "init", **programs,
             **{f"modules/{name}": next(KERNEL.glob(f"{name}.ko*")) for name in MODULES},
             **{path[1:]: path for one in programs.values() for path in libraries_of(one)}}
    root = folder / "root"
    for place, source in files.items():
        (root / place).parent.mkdir(parents=True, exist_ok=True)
        (root / place).symlink_to(source)
    names = "\n".join(sorted(str(path.relative_to(root)) for path in root.rglob("*")))
    subprocess.run(["cpio", "--quiet", "--create", "--dereference", "--format=newc", "--owner=0:0",
                    "-O", folder / "initrd"], input=names, text=True, cwd=root, check=True)


class Machine:
    """It has two CAN adapters on one bus, but no CAN until load_can(). `serial_lines` are the far
    ends of its ttyS2 and ttyS3."""

    def __init__(self, folder):
        make_ram_disk(folder)
        self.console = folder / "console.log"
        ours, theirs = socket.socketpair()
        self.serial_lines, (line_end, second_end) = zip(socket.socketpair(), socket.socketpair())
        with ours, theirs, line_end, second_end, open(self.console, "w") as console:
            self.qemu = subprocess.Popen(
                ["qemu-system-x86_64", "-nodefaults", "-display", "none", "-nic", "none",
                 "-no-reboot", "-m", "768", "-kernel", KERNEL / "vmlinuz",
                 "-initrd", folder / "initrd",
                 "-append", f"console=ttyS0 quiet panic=-1 no_timer_check {FASTER_EMULATION}",
                 "-serial", "stdio", "-chardev", f"socket,id=shell,fd={theirs.fileno()}",
                 "-serial", "chardev:shell", "-chardev", f"socket,id=line,fd={line_end.fileno()}",
                 "-serial", "chardev:line",
                 "-chardev", f"socket,id=second,fd={second_end.fileno()}",
                 "-device", "pci-serial,chardev=second", "-object", "can-bus,id=wire",
                 *["-device", "kvaser_pci,canbus=wire"] * 2],
                stdin=subprocess.DEVNULL, stdout=console, stderr=console,
                pass_fds=[theirs.fileno(), line_end.fileno(), second_end.fileno()])
            ours.settimeout(4 * PATIENCE)
            self.shell = ours.makefile("rw", newline="\n")

    def wait_until_ready(self):
        self.answer()

    def answer(self):
        output = ""
        for line in self.shell:
            text, marker, status = line.partition("#status ")
            output += text
            if marker:
                return int(status), output
        raise AssertionError(f"the guest has ended: {output}{self.console.read_text()}")

    def attempt(self, command):
        """Returns the exit status, and all that the command printed."""
        print(command, file=self.shell, flush=True)
        return self.answer()

    def run(self, command):
        status, output = self.attempt(command)
        assert status == 0, f"{command}: {output}"
        return output

    def load_can(self):
        self.run(" && ".join(f"insmod /modules/{name}" for name in MODULES))

    def power_off(self):
        self.qemu.kill()
        self.qemu.wait()
        self.shell.close()
        for line in self.serial_lines:
            line.close()
