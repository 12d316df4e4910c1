"""--state-dir on a disk that is full or read-only, and stores that a kill or a fault cuts short."""
import collections
import contextlib
import os
import pathlib
import re
import shutil
import signal
import struct
import subprocess

import can
import pytest

from can_client import SAVE, SdoAbort, open_slcan
from ethercat_client import Master
from harness import PATIENCE, encsim, in_private_network

UNITS = 0x6001
NEEDS_STRACE = pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")


class Disk:
    """A small tmpfs in a mount namespace that ends with its process."""

    def __init__(self, point):
        self.point = point
        self.holder = subprocess.Popen(
            ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs -o size=256k x "$0" && echo && cat',
             point], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.holder.stdout.readline()
        self.path = pathlib.Path(f"/proc/{self.holder.pid}/root{point}")

    def remount(self, mode):
        subprocess.run(["nsenter", "--mount", "--target", str(self.holder.pid), "mount", "-o",
                        f"remount,{mode}", self.point], check=True)

    @contextlib.contextmanager
    def full(self):
        with pytest.raises(OSError, match="No space"):
            (self.path / "filler").write_bytes(bytes(1 << 20))
        yield "No space left on device"
        (self.path / "filler").unlink()

    @contextlib.contextmanager
    def read_only(self):
        self.remount("ro")
        yield "Read-only file system"
        self.remount("rw")


@pytest.fixture
def disk(tmp_path):
    if not in_private_network():
        pytest.skip("needs the right to mount; run it through scripts/in-private-network")
    (tmp_path / "disk").mkdir()
    made = Disk(tmp_path / "disk")
    yield made
    made.holder.communicate()


class CanEncoder:
    def __init__(self, simulator, tmp_path, folder, model, *arguments):
        self.running = simulator("--can", "slcan:can.pty", "--state-dir", folder, "--device",
                                 f"{model},name=x,boot-time=0s", *arguments)
        self.client = open_slcan(tmp_path / "can.pty")
        self.client.find(1)

    def value(self):
        return self.client.read(1, 0x1017)

    def store(self, value):
        """Returns the abort code, or 0."""
        self.client.write(1, 0x1017, 0, value, 2)
        try:
            self.client.write(1, 0x1010, 1, SAVE, 4)
        except SdoAbort as abort:
            return abort.code
        return 0

    def kill(self):
        self.running.stop(signal.SIGKILL)
        self.client.bus.serialPortOrig.close()


class EthercatEncoder:
    def __init__(self, simulator, pair, folder, model):
        self.running = simulator("--ethercat", pair.near, "--state-dir", folder, "--device",
                                 f"{model},name=x")
        self.slave = Master(pair.far).slave(0).enter_preop()

    def value(self):
        return self.slave.number(UNITS)

    def store(self, value):
        assert self.slave.download(UNITS, 0, struct.pack("<I", value)) == 0
        return self.slave.download(0x1010, 1, b"save")

    def kill(self):
        self.running.stop(signal.SIGKILL)


# Each manual's code: "hardware error", which the EB360 lacks, or its "data cannot be stored".
@pytest.mark.parametrize("model, code", [
    ("hengstler-ac58", 0x06060000), ("kuebler-5868", 0x06060000),
    ("baumer-eam580rs-mt", 0x06060000), ("baumer-eb360-mt", 0x08000021)])
def test_a_full_or_read_only_disk_aborts_the_store_and_keeps_the_old_data(simulator, veth, disk,
                                                                          tmp_path, model, code):
    kind, place = (CanEncoder, tmp_path) if "baumer" in model else (EthercatEncoder, veth())
    encoder = kind(simulator, place, disk.path, model)
    for trouble, value in (disk.full, 1024), (disk.read_only, 2048):
        assert encoder.store(value) == 0
        stored = (disk.path / "x.state").read_bytes()
        with trouble() as cause:
            assert [encoder.store(4096), encoder.store(4096)] == [code, code]
            assert f"{cause}; what was stored before is kept" in encoder.running.log()
        assert os.listdir(disk.path) == ["x.state"]
        assert (disk.path / "x.state").read_bytes() == stored
    encoder.kill()
    with disk.read_only():
        encoder = kind(simulator, place, disk.path, model)
        assert encoder.value() == 2048
        encoder.kill()


def test_a_damaged_file_that_cannot_be_set_aside_stops_the_start(disk, tmp_path):
    (disk.path / "x.state").write_text("damaged")
    with disk.read_only():
        result = encsim("run", "--can", f"slcan:{tmp_path}/can", "--state-dir", disk.path,
                        "--device", "baumer-eb360-mt,name=x")
    assert result.returncode == 3 and "is damaged, and cannot be set aside" in result.stderr
    assert (disk.path / "x.state").read_text() == "damaged"


@contextlib.contextmanager
def traced(encoder, folder, *options):
    """Notes the system calls that concern the folder, in the file `calls` beside it."""
    paths = [f"-P{path}" for path in (folder, folder / "x.state", folder / "x.state.new")]
    tracer = subprocess.Popen(["strace", "-o", folder.parent / "calls", *paths, *options, "-p",
                               str(encoder.running.process.pid)], stderr=subprocess.PIPE, text=True)
    try:
        assert "attached" in tracer.stderr.readline()
        yield
    finally:
        tracer.terminate()
        tracer.communicate(timeout=PATIENCE)


@NEEDS_STRACE
def test_a_file_system_that_cannot_sync_a_folder_still_stores(simulator, tmp_path):
    encoder = CanEncoder(simulator, tmp_path, "state", "baumer-eb360-mt")
    assert encoder.store(999) == 0
    with traced(encoder, tmp_path / "state", "-einject=fsync:error=EINVAL:when=2"):
        assert encoder.store(1000) == 0
    assert "INJECTED" in (tmp_path / "calls").read_text()
    encoder.kill()


@NEEDS_STRACE
def test_a_kill_before_each_system_call_of_a_store_leaves_the_old_or_the_new(simulator, tmp_path):
    folder = tmp_path / "state"
    encoder = CanEncoder(simulator, tmp_path, folder, "baumer-eb360-mt")
    assert encoder.store(999) == 0
    with traced(encoder, folder):
        assert encoder.store(1000) == 0
    calls = re.findall(r"^(\w+)\(", (tmp_path / "calls").read_text(), re.MULTILINE)
    assert re.search("write.* fsync.* rename.* fsync", " ".join(calls))

    counts, survived = collections.Counter(), []
    for call in calls:
        counts[call] += 1
        old = encoder.value()
        with traced(encoder, folder, f"-einject={call}:signal=KILL:when={counts[call]}"):
            with pytest.raises(can.CanError):  # the adapter is gone, and no answer has come
                encoder.store(old + 1)
        encoder.kill()
        encoder = CanEncoder(simulator, tmp_path, folder, "baumer-eb360-mt")
        survived.append(encoder.value() - old)
    assert survived == sorted(survived) and set(survived) == {0, 1}
    assert not list(folder.glob("*damaged*"))
    encoder.kill()


@pytest.mark.parametrize("leaves, value", [("corrupt", 0), ("old", 1000)])
def test_what_a_power_loss_leaves_of_a_store_outlives_a_kill(simulator, tmp_path, leaves, value):
    encoder = CanEncoder(simulator, tmp_path, "state", "baumer-eb360-mt", "--control", "socket")
    assert encoder.store(1000) == 0
    step = f"fault: {{kind: power-loss-during-store, leaves: {leaves}}}"
    assert encsim("ctl", "--control", "socket", step, cwd=tmp_path).returncode == 0
    encoder.client.write(1, 0x1017, 0, 2000, 2)
    encoder.client.send(0x601, struct.pack("<BHBI", 0x23, 0x1010, 1, SAVE))
    encoder.client.seen.clear()
    encoder.client.wait_for(0x701, b"\0")
    assert not encoder.client.seen_with(0x581)
    encoder.kill()

    encoder = CanEncoder(simulator, tmp_path, "state", "baumer-eb360-mt")
    assert (encoder.value(), encoder.client.read(1, 0x6503) != 0) == (value, leaves == "corrupt")
    assert encoder.store(3000) == 0
    encoder.kill()

    encoder = CanEncoder(simulator, tmp_path, "state", "baumer-eb360-mt")
    assert (encoder.value(), encoder.client.read(1, 0x6503)) == (3000, 0)
    encoder.kill()
