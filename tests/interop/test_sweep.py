"""encsim sweep: limits and bugs that are planted in a master, and what must not count as one."""
import json
import shlex
import shutil
import signal
import socket
import subprocess

import pytest

from harness import DATA, ENCSIM, PATIENCE, encsim, eventually, free_port

# The built-in master raises an alarm at the seventh lost frame in a row.
DROP_OUT = """\
parameters: {frames: 1, outage: 1 h}
virtual-master: {trip-after: 7}
devices: {a: {model: hengstler-ac58}}
steps:
  - wait: {output: ^ok, within: 5 s}
  - fault: {kind: drop-frames, only: cyclic, count: $frames, for: $outage}
  - expect: {output: ^alarm, %s: 100 ms}
"""
# After that alarm it starts the encoder anew.
CALM = """\
virtual-master: {trip-after: 7}
devices: {a: {model: hengstler-ac58}}
steps:
  - wait: {output: ^ok, within: 5 s}
  - expect: {request: init, never: 120 ms}
"""
ON_CAN = "parameters: {n: 1}\ndevices: {a: {model: baumer-eb360-mt}}\n"
# The host's lateness is no part of these tests, but for those about it.
REAL = ("--can", "slcan:can.pty", "--budget", "1h")


def sweep(folder, scenario, *arguments, name="s.yaml"):
    (folder / name).write_text(scenario)
    process = encsim("sweep", name, "--json", "r.json", *arguments, cwd=folder)
    text = (folder / "r.json").read_text() if (folder / "r.json").exists() else ""
    process.report = json.loads(text) if text else None
    return process


def verdicts(process):
    return [(row["number"], row["verdict"]) for row in process.report["values"]]


def test_the_longest_drop_out_that_is_ridden_through(tmp_path):
    process = sweep(tmp_path, DROP_OUT % "never", "--vary", "frames=1..40", "--virtual")
    assert (process.returncode, process.report["edges"]) == (0, [{"passes": "6", "fails": "7"}])
    assert process.stdout.endswith("Edge: frames passes at 6 and fails at 7.\n")
    table = [line.split()[:2] for line in process.stdout.split("\n\n")[0].splitlines()[1:]]
    assert table == sorted(table, key=lambda row: int(row[0])) and len(table) <= 2 + 6
    assert all(verdict == ("passed" if int(value) < 7 else "failed") for value, verdict in table)
    assert process.stderr.startswith("[1] frames=1: passed\n[2] frames=40: failed\n")


def test_the_shortest_outage_that_is_noticed_with_its_reaction_time(tmp_path):
    """Frames go each millisecond, so the seventh falls between 6 ms and 7 ms."""
    process = sweep(tmp_path, DROP_OUT % "within", "--vary", "outage=0.05s..100us", "--resolution",
                    "2ms", "--set", "frames=1000", "--virtual")
    assert process.report["edges"] == [{"passes": "8 ms", "fails": "6 ms"}]
    row = next(line.split() for line in process.stdout.splitlines() if "50 ms" in line)
    assert row[:3] == ["50", "ms", "passed"] and 7 <= float(row[3]) <= 8 and row[4] == "ms"


@pytest.mark.parametrize("ends, status, text", [("1..6", 0, "Both ends pass"),
                                                ("40..7", 1, "Both ends fail")])
def test_ends_that_agree(tmp_path, ends, status, text):
    process = sweep(tmp_path, DROP_OUT % "never", "--vary", f"frames={ends}", "--virtual")
    assert (process.returncode, process.report["edges"], process.report["runs"]) == (status, [], 2)
    assert text in process.stdout


def test_points_find_a_window_that_the_ends_miss(tmp_path):
    process = sweep(tmp_path, ON_CAN + "steps: [expect: {command: test $n -lt 4 -o $n -gt 6}]",
                    "--vary", "n=0..10", "--points", 3, *REAL)
    assert process.report["edges"] == [{"passes": "3", "fails": "4"}, {"passes": "7", "fails": "6"}]


def test_repeats_show_a_master_that_fails_now_and_then(tmp_path):
    process = sweep(tmp_path, ON_CAN + "steps: [expect: {command: test $n = 1 || mkdir once}]",
                    "--vary", "n=1..2", "--repeat", 3, "--capture", "c", *REAL)
    assert verdicts(process) == [(1, "passed"), (2, "mixed")] and "1 of 3 passed" in process.stdout
    last = process.report["values"][1]["results"][2]
    assert last["capture"] == "c/6" and (tmp_path / "c/6/can.pcap").exists()


# The outside masters count frames and wait for answers, so no load on the host changes a verdict.
CABLE = """\
import os, socket, struct, sys, time
BRD, BWR, FPRD, LRD = 7, 8, 4, 10
cable = socket.socket(type=socket.SOCK_DGRAM)
cable.connect(("127.0.0.1", int(sys.argv[1].split(":")[1])))
def send(command, slave=0, register=0, data=0):
    cable.send(struct.pack("<HBBHHHHHH", 0x100E, command, 0, slave, register, 2, 0, data, 0))
"""
# A frame that the fault spares follows each cyclic one, and shows whether that was lost.
TRIPS_AT_FIVE = CABLE + """\
print("running")
lost = 0
while lost < 5:
    send(LRD)
    send(BRD)
    if cable.recv(99)[2] == BRD:
        lost += 1
    elif lost:
        sys.exit(0)
    else:
        cable.recv(99)
sys.exit(1)
"""
# It gives the slave its address only once, so it loses one that has been without power.
FORGETS_POWER_CYCLES = CABLE + """\
send(BWR, 0, 0x10, 0x1001)
cable.recv(99)
print("running")
while not os.path.exists("ask"):
    time.sleep(0.002)
os.remove("ask")
cable.settimeout(0.01)
while True:
    send(FPRD, 0x1001, 0x130)
    try:
        sys.exit(cable.recv(99)[14] != 1)
    except socket.timeout:
        pass
"""
ON_UDP = """\
devices: {a: {model: hengstler-ac58}}
steps:
  - wait: {output: running}
"""


def outside(folder, program):
    (folder / "m.py").write_text(program)
    return ("--ethercat", f"udp:127.0.0.1:{free_port(socket.SOCK_DGRAM)}", "--budget", "1h",
            "--", "/usr/bin/python3", "-S", "m.py", "{ethercat}")


def run_as_told(folder, process):
    """Runs the command that the sweep has printed."""
    words = shlex.split(process.stdout.splitlines()[-1])
    assert words[:2] == ["encsim", "test"]
    return encsim(*words[1:], cwd=folder)


def test_a_threshold_in_an_outside_master(tmp_path):
    process = sweep(tmp_path, ON_UDP + "  - fault: {kind: drop-frames, only: cyclic, count: $n}\n"
                    "  - expect: {exit: 0, within: 25 s}\n", "--vary", "n=12..1",
                    *outside(tmp_path, TRIPS_AT_FIVE))
    assert process.report["edges"] == [{"passes": "4", "fails": "5"}], process.stdout


def test_a_bug_in_an_outside_master_shrinks_to_the_fault_that_shows_it(tmp_path):
    process = sweep(tmp_path, ON_UDP + "  - expect: {command: touch ask, within: 25 s}\n"
                    "  - expect: {exit: 0, within: 25 s}\n", "--random", 50, "--longest", "10ms",
                    "--kinds", "supply-dip,heat,drop-frames,position-jump",
                    *outside(tmp_path, FORGETS_POWER_CYCLES))
    assert process.returncode == 1 and len(faults_in(process.report["sequences"][-1])) > 1
    assert process.report["shrunk"]["steps"] == ["fault: {device: a, kind: supply-dip, for: 1 ms}",
                                                 "sleep: 1 ms"]
    again = run_as_told(tmp_path, process)
    assert again.returncode == 1 and "it exited with 1" in again.stdout


def faults_in(sequence):
    return [step for step in sequence["steps"] if step.startswith("fault")]


LOSSES = ("--random", 50, "--kinds", "drop-frames,clock-drift", "--longest", "50ms",
          "--virtual")


def test_one_seed_gives_one_result_and_no_file_is_replaced_unasked(tmp_path):
    first, again, other = (sweep(tmp_path, CALM, *LOSSES, "--seed", seed) for seed in (1, 1, 2))
    assert first.report["sequences"] == again.report["sequences"] != other.report["sequences"]
    assert first.stdout == again.stdout.replace("-2.yaml", ".yaml")
    for process, name in (first, "s-shrunk"), (again, "s-shrunk-2"), (other, "s-shrunk-3"):
        assert (process.returncode, process.report["shrunk"]["file"]) == (1, name + ".yaml")
        fault, = faults_in(process.report["shrunk"])
        assert "drop-frames" in fault and fault in (tmp_path / f"{name}.yaml").read_text()
    assert "frames lost in a row: 7" in run_as_told(tmp_path, other).stdout

    (tmp_path / "mine.yaml").write_text("mine")
    refused = sweep(tmp_path, CALM, *LOSSES, "--output", "mine.yaml")
    assert refused.returncode == 2 and (tmp_path / "mine.yaml").read_text() == "mine"
    sweep(tmp_path, CALM, *LOSSES, "--faults", 1, "--output", "mine.yaml", "--force")
    assert "drop-frames" in (tmp_path / "mine.yaml").read_text()


def test_the_scenario_finds_its_files_from_where_it_is_written(tmp_path):
    """The source is JSON with an alias and a merge, and the folders have names that need care."""
    source = tmp_path / "old" / "it's $5 #1"
    source.mkdir(parents=True)
    (tmp_path / "old" / "out").mkdir()
    shutil.copy(DATA / "vendor.eds", source)
    (source / "b.yaml").write_text("parameters: {trace: t.csv}\nvirtual-master: {trip-after: 7}")
    (source / "t.csv").write_text("time [s],speed [rpm]\n0,0\n1,1\n")
    process = sweep(tmp_path / "old", """{"bench": ["b.yaml"], "devices": {
        "a": {"model": "hengstler-ac58"},
        "b": &node {"model": "baumer-eb360-mt", "eds": "vendor.eds"},
        "c": *node, "d": {<<: *node}},
        "steps": [{"play": {"file": "$trace", "scale": "2 rpm"}}, {"wait": {"output": "^ok: a"}},
        {"expect": {"request": "init", "never": "$quiet"}}]}""", *LOSSES, "--set",
                    "quiet=120 ms", "--faults", 1, "--skip-kinds", "can,clock-drift", "--output",
                    "out/x.yaml", name=f"{source.name}/s.yaml")
    assert process.returncode == 1, process.stderr
    moved = (tmp_path / "old").rename(tmp_path / "new")
    assert encsim("check", moved / "out/x.yaml", "--set", "quiet=1s").returncode == 0
    assert run_as_told(moved, process).returncode == 1


def test_sequences_that_all_pass_write_nothing(tmp_path):
    """With this seed one of them fails, unless the master has time to settle."""
    process = sweep(tmp_path, CALM, *LOSSES[2:], "--random", 5, "--seed", 1, "--settle", "250ms")
    assert (process.returncode, process.stdout) == (0, "All 5 sequences passed.\n")
    assert [sequence["verdict"] for sequence in process.report["sequences"]] == ["passed"] * 5
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.json", "s.yaml"]


@pytest.mark.parametrize("frames, text", [(1, "fails without any random fault"),
                                          (7, "fails once 'clear: {}' stands before")])
def test_no_fault_is_blamed_for_what_fails_without_it(tmp_path, frames, text):
    process = sweep(tmp_path, DROP_OUT % "within", *LOSSES, "--set", f"frames={frames}")
    assert (process.returncode, process.report["sequences"]) == (1, []) and text in process.stdout


def test_a_failure_before_the_first_fault_is_not_shrunk(tmp_path):
    process = sweep(tmp_path, ON_CAN + "steps: [expect: {command: mkdir 1 || mkdir 2}, sleep: 1 ms,"
                    " expect: {command: 'true'}]", "--random", 1, *REAL)
    assert process.returncode == 1 and "failed before its first fault" in process.stdout
    assert "shrunk" not in process.report


TICKING = ON_CAN + "steps: [fault: {kind: heat, for: 1 ms, every: 2 ms}, sleep: 2 ms," \
                   " expect: {exit: 0, within: 25 s}]"


def test_a_run_that_the_host_spoils_is_tried_again(tmp_path):
    """The first master stalls encsim, and would have failed."""
    script = "mkdir once || exit 0; kill -STOP $PPID; sleep 0.3; kill -CONT $PPID; exit 1"
    process = sweep(tmp_path, TICKING, "--vary", "n=1..2", *REAL[:2], "--retries", 1000, "--", "sh",
                    "-c", script)
    assert verdicts(process) == [(1, "passed"), (2, "passed")]
    assert process.report["spoilt_runs"] == process.report["runs"] - 2 >= 1


def test_a_host_that_is_always_late_gives_no_verdict(tmp_path):
    process = sweep(tmp_path, TICKING, "--vary", "n=1..2", *REAL[:2], "--budget", "1ns",
                    "--retries", 1, "--", "false")
    assert (process.returncode, verdicts(process), process.report["runs"]) == (3, [], 2)


def test_a_signal_keeps_what_has_been_found(tmp_path):
    (tmp_path / "s.yaml").write_text(
        ON_CAN + "steps: [wait: {command: 'test $n = 1 || ! touch waiting', within: 1 h}]")
    process = subprocess.Popen([ENCSIM, "sweep", "s.yaml", "--vary", "n=1..2", *REAL], cwd=tmp_path,
                               stdout=subprocess.PIPE, text=True)
    eventually((tmp_path / "waiting").exists, "the second run")
    process.send_signal(signal.SIGINT)
    output = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 3 and "1  passed" in output and "not complete" in output


@pytest.mark.parametrize("words, status, advice", [
    ("", 2, "give either"), ("--vary frames=1..2 --random 1", 2, "give either"),
    ("--vary frames=1", 2, "NAME=FROM..TO"), ("--vary frame=1..2", 2, "did you mean 'frames'"),
    ("--vary frames=2..0", 2, "s.yaml:6: count: 0 is out of range"),
    ("--vary frames=1..2 --set FRAMES=1", 2, "both give"),
    ("--vary frames=1..2 --kinds heat", 2, "--kinds needs --random"),
    ("--random 0", 2, "--random 0: 0 is out of range"),
    ("--random 1 --longest 1us", 2, "1 ms or more"),
    ("--random 1 --kinds link-dwn", 2, "did you mean 'link-down'"),
    ("--random 1 --kinds heat --skip-kinds sensor", 2, "no fault to choose"),
    ("--random 1 --output ./s.yaml --force", 2, "the sweep reads this file"),
    ("--random 1 --output nowhere/x.yaml", 3, "cannot write nowhere/x.yaml"),
    ("--random 1 --json s.yaml", 2, "would replace the scenario")])
def test_bad_input_is_refused_before_any_run(tmp_path, words, status, advice):
    (tmp_path / "s.yaml").write_text(DROP_OUT % "never")
    process = encsim("sweep", "s.yaml", "--virtual", *words.split(), cwd=tmp_path)
    assert process.returncode == status and advice in process.stderr, process.stderr
    assert "[1]" not in process.stderr and (tmp_path / "s.yaml").read_text() == DROP_OUT % "never"


@pytest.mark.parametrize("scenario, advice", [
    (ON_CAN, "needs 'steps'"), (ON_CAN + "steps: [sleep: 1 s]", "this has none"),
    ("steps: [expect: {command: 'true'}]", "has no device"),
    (ON_CAN + "steps: [expect: {exit: 0}]", "cannot run: line 3 is about the master's process")])
def test_a_scenario_that_cannot_judge(tmp_path, scenario, advice):
    process = sweep(tmp_path, scenario, "--random", 1, "--virtual")
    assert process.returncode == 2 and advice in process.stderr, process.stderr
