"""A master's own process in virtual time: its ports, its lines, its exit, and the seed."""
import os
import pathlib
import re
import shutil
import signal
import subprocess
import sys

import pytest

from harness import ENCSIM, PATIENCE, ROOT, encsim, eventually
from virtual_run import (BOTH, BUILD, ENCODER, NODE, PYTHON, UNTIL_EXIT, lines_of, run_virtual)

EXAMPLES = ROOT / "docs/examples"


def shell(line):
    return ["sh", "-c", line, "master"]


@pytest.mark.parametrize("options, words, devices, expected", [
    ("", "", ENCODER, "master0/master0/"), ("", "-i{ethercat}", ENCODER, "-imaster0/master0/"),
    ("", "{can}", NODE, "can0//can0"), ("--can vcan3", "", NODE, "//vcan3"),
    ("--can slcan:pty", "{can}", NODE, "pty//pty"),
    ("--veth --can vcan3", "{can}", BOTH, "vcan3 master0/master0/vcan3"),
    ("", "{can}", BOTH, None), ("", "{ethercat}", BOTH, None)])
def test_the_master_gets_the_ports_that_it_names(options, words, devices, expected, tmp_path):
    command = [*shell('echo "$*/$ENCSIM_ETHERCAT/$ENCSIM_CAN"'), *words.split()]
    result = run_virtual(tmp_path, devices + UNTIL_EXIT, command, *options.split())
    if expected:
        assert [text for _, text in lines_of(result)] == [expected]
    else:
        assert result["verdict"] == "skipped"


def test_lines_and_the_exit_have_their_times(tmp_path):
    scenario = ENCODER + """steps:
      - expect: {output: late, never: 1 h}
      - expect: {output: late, within: 2 s}
      - expect: {alive: true, for: 900 ms}
      - expect: {exit: 7, within: 200 ms}"""
    result = run_virtual(tmp_path, scenario,
                         shell("/bin/echo early; sleep 3601; echo late | cat; sleep 1; exit 7"),
                         "--master-delay", "500ms")
    assert result["verdict"] == "passed"
    assert lines_of(result) == [(pytest.approx(0.5, abs=0.01), "early"),
                                (pytest.approx(3601.5, abs=0.01), "late")]
    assert result["duration_s"] == pytest.approx(3602.5, abs=0.01)


def test_a_master_may_be_started_through_the_loader(tmp_path):
    loader = re.search(r"/\S+/ld-linux\S+", pathlib.Path("/proc/self/maps").read_text())[0]
    result = run_virtual(tmp_path, ENCODER + UNTIL_EXIT, [loader, "/bin/sh", "-c", "sleep 50"])
    assert result["duration_s"] == pytest.approx(50, abs=0.01)


THREAD_LOOP = "import threading\nwhile True: (t := threading.Thread()).start(); t.join()"


@pytest.mark.parametrize("command", [shell("while :; do /bin/true; done"),
                                     [*PYTHON, "-c", THREAD_LOOP]], ids=["programs", "threads"])
def test_a_loop_that_starts_and_awaits_others_lets_time_pass(command, tmp_path):
    result = run_virtual(tmp_path, ENCODER + "steps: [wait: 20 ms]", command,
                         "--master-jitter", "0")
    assert result["verdict"] == "passed"


def test_a_crash_fails(tmp_path):
    result = run_virtual(tmp_path, ENCODER + "steps: [wait: 5 s]", shell("sleep 2; kill -SEGV $$"))
    assert result["failure"]["happened"] == "it was ended by SIGSEGV"
    assert result["failure"]["time_s"] == pytest.approx(2, abs=0.01)


def test_a_command_runs_in_virtual_time_beside_the_master(tmp_path):
    scenario = ENCODER + """steps:
      - expect: {command: "touch question; sleep 3; test -e answer", within: 4 s}
      - expect: {command: "sleep 9", within: 1 s}"""
    result = run_virtual(tmp_path, scenario,
                         shell("sleep 2; test -e question && touch answer; sleep 60"))
    assert result["failure"]["line"] == 4
    assert result["failure"]["time_s"] == pytest.approx(4, abs=0.06)


def test_time_runs_on_after_sigterm(tmp_path):
    line = ("trap 'sleep 1; echo stopped; exit' TERM; "
            "(trap '' TERM; sleep 1000) & echo $! > orphan; sleep 1000 & wait")
    run_virtual(tmp_path, ENCODER + "steps: [wait: 1 s]", shell(line), "--capture", "out")
    time, text = (tmp_path / "out/master.log").read_text().split()
    assert (float(time), text) == (pytest.approx(2, abs=0.01), "stopped")
    assert not pathlib.Path("/proc", (tmp_path / "orphan").read_text().strip()).exists()


def test_output_beyond_the_terminals_room_is_kept(tmp_path):
    result = run_virtual(tmp_path, ENCODER + UNTIL_EXIT, shell("sleep 1; seq 30000"))
    assert lines_of(result)[-1] == (pytest.approx(1, abs=0.01), "30000")


OVERSHOOTS = """
import time
late = []
for _ in range(200):
    began = time.monotonic()
    time.sleep(0.01)
    late.append(time.monotonic() - began - 0.01)
print(min(late), max(late))
"""


@pytest.mark.parametrize("options, jitter", [((), 50e-6), (("--master-jitter", "0"), 0),
                                             (("--master-jitter", "5ms"), 5e-3)])
def test_waits_overshoot_by_up_to_the_jitter(options, jitter, tmp_path):
    result = run_virtual(tmp_path, ENCODER + UNTIL_EXIT, [*PYTHON, "-c", OVERSHOOTS], *options)
    least, most = map(float, lines_of(result)[0][1].split())
    calls = 4e-6  # three reads of the clock
    assert 0 <= least <= 0.1 * jitter + calls and 0.9 * jitter <= most <= jitter + calls


@pytest.mark.parametrize("scenario, words", [
    ("cabling/cable-pulled", ["--", EXAMPLES / "ethercat_master.py", "{ethercat}"]),
    ("can/pdos-stop", ["--can", "slcan:pty", "--", EXAMPLES / "canopen_master.py", "{can}"])])
def test_one_seed_gives_one_run(scenario, words, tmp_path):
    """The first run compiles the master's modules, and the others find them compiled."""
    def captured(name, seed):
        place = words.index("--") + 1
        done = encsim("test", ROOT / f"scenarios/{scenario}.yaml", "--virtual", "--seed", seed,
                      "--capture", name, *words[:place], sys.executable, "-S", *words[place:],
                      cwd=tmp_path, env={**os.environ, "PYTHONPYCACHEPREFIX": str(tmp_path / "pyc"),
                                         "PYTHONDONTWRITEBYTECODE": ""})
        assert done.returncode == 0, done.stdout + done.stderr
        return {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}

    first = captured("first", 1)
    assert len(first) >= 3 and captured("second", 1) == first
    assert captured("third", 2)["master.log"] != first["master.log"]


BURSTS = """
import serial, sys, time
port = serial.Serial(sys.argv[1])
port.write(b"C\\rS5\\rO\\r")
time.sleep(0.3)
for count in range(1, 180, 18):
    port.write(b"t60184000100000000000\\r" * count)
    time.sleep(count * 0.0004)
    print(len(port.read(port.in_waiting)))
port.write(b"t60182B17100001000000\\r")  # a heartbeat each millisecond
time.sleep(1)
print([len(port.read(100)) + port.in_waiting for _ in range(20)], len(port.read(20000)))
"""


def test_bursts_through_the_pty_repeat_exactly(tmp_path):
    outputs = [run_virtual(tmp_path, NODE + UNTIL_EXIT, [sys.executable, "-c", BURSTS, "{can}"],
                           "--can", "slcan:pty")["output"] for _ in range(3)]
    assert len(outputs[0]) == 11 and outputs == 3 * outputs[:1]


PYTHON_CAN = """
import sys, time, can
bus = can.Bus(sys.argv[1], "socketcan", can_filters=[{"can_id": 0x581, "can_mask": 0x7FF}])
reader = can.BufferedReader()
can.Notifier(bus, [reader])
time.sleep(1)
bus.send(can.Message(arbitration_id=0x601, is_extended_id=False, data=[0x40, 0, 0x10] + 5 * [0]))
answer = reader.get_message(1)
print(answer.channel, answer.data[4:6].hex(), round(time.time() - answer.timestamp, 3))

monitor = can.Bus(sys.argv[1], "socketcan", can_filters=[{"can_id": 0x80, "can_mask": 0x7FF}])
sync = can.Message(arbitration_id=0x80, is_extended_id=False, data=[1])
task = bus.send_periodic(sync, 0.1)
time.sleep(0.25)
sync.data = bytearray([2])
task.modify_data(sync)
time.sleep(0.2)
task.stop()
bus.send_periodic(sync, 0.5, duration=1)
frames = list(iter(lambda: monitor.recv(2), None))
print(*(f"{frame.timestamp - frames[0].timestamp:.2f}:{frame.data[0]}" for frame in frames))
"""


def test_python_can_finds_socketcan_without_the_kernels(tmp_path):
    result = run_virtual(tmp_path, NODE + UNTIL_EXIT, [sys.executable, "-c", PYTHON_CAN, "{can}"])
    assert result["verdict"] == "passed", result["output"]
    assert [text for _, text in lines_of(result)] == [
        "can0 9601 0.0",  # CiA 406
        "0.00:1 0.10:1 0.20:1 0.30:2 0.40:2 0.45:2 0.95:2"]


def test_ip_sees_and_sets_the_interfaces(tmp_path):
    line = "ip link set $1 up type can bitrate 250000 && ip -br link show $1 && ip -br link show $2"
    result = run_virtual(tmp_path, BOTH + UNTIL_EXIT, [*shell(line), "{can}", "{ethercat}"])
    assert [text.split() for _, text in lines_of(result)] == [
        ["can0", "UP", "<NOARP,UP,LOWER_UP>"],
        ["master0", "UP", "02:00:00:00:00:01", "<BROADCAST,MULTICAST,UP,LOWER_UP>"]]


def test_ip_lists_the_interfaces_and_their_addresses(tmp_path):
    line = "ip -br link && ip address flush dev $1 && ip -br address show $1"
    result = run_virtual(tmp_path, BOTH + UNTIL_EXIT, [*shell(line), "{ethercat}", "{can}"])
    assert result["verdict"] == "passed"
    assert [text.split()[0] for _, text in lines_of(result)] == ["lo", "master0", "can0", "master0"]


def test_a_sweep_finds_the_masters_limit(tmp_path):
    (tmp_path / "limit.yaml").write_text(
        ENCODER + "parameters: {limit: 1 s}\nsteps: [expect: {output: ready, within: $limit}]\n")
    done = encsim("sweep", "limit.yaml", "--vary", "limit=1s..9s", "--resolution", "1s",
                  "--virtual", "--", *shell("sleep 3.5; echo ready; sleep 60"), cwd=tmp_path)
    assert "3 s" in done.stdout.splitlines()[-1] and "4 s" in done.stdout.splitlines()[-1]


def test_the_library_is_found_under_any_prefix(tmp_path):
    prefix = tmp_path / "a prefix:with signs"
    for folder, file in ("bin", ENCSIM), ("lib/encsim", BUILD / "libencsim-preload.so"):
        (prefix / folder).mkdir(parents=True)
        shutil.copy(file, prefix / folder)
    (tmp_path / "link").symlink_to(prefix / "bin/encsim")
    (tmp_path / "hour.yaml").write_text(ENCODER + UNTIL_EXIT)
    subprocess.run(["./link", "test", "hour.yaml", "--virtual", "--", *shell("sleep 99")],
                   cwd=tmp_path, check=True, timeout=PATIENCE)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_master_does_not_outlive_encsim(number, tmp_path):
    (tmp_path / "long.yaml").write_text(ENCODER + "steps: [wait: 1000 h]")
    pid_file = tmp_path / "pid"
    with subprocess.Popen([ENCSIM, "test", "long.yaml", "--virtual", "--",
                           *shell("trap '' HUP; echo $$ > pid; exec sleep infinity")],
                          cwd=tmp_path) as process:
        pid = eventually(lambda: pid_file.exists() and pid_file.read_text().strip(), "the master")
        process.send_signal(number)

    def has_ended():
        try:
            return ") Z " in pathlib.Path("/proc", pid, "stat").read_text()
        except OSError:
            return True

    eventually(has_ended, "the master's end")
