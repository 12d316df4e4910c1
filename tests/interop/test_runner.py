"""encsim test: verdicts, reports, and the master's process."""
import json
import os
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from ethercat_client import Cable, build
from harness import ENCSIM, PATIENCE, encsim, eventually, in_private_network

ON_CAN = "devices: {a: {model: baumer-eb360-mt, node: 5}}\n"
ON_ETHERCAT = "devices: {a: {model: hengstler-ac58}}\n"
# The host's lateness is no part of these tests, but for the one about it.
REAL = ("--can", "slcan:can.pty", "--budget", "1h")


def write(folder, name, steps, bench=ON_CAN):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(bench + "steps:\n" + "".join(f"  - {step}\n" for step in steps))


def run(folder, *arguments):
    process = encsim("test", "--json", "r.json", "--junit", "r.xml", *arguments, cwd=folder)
    text = (folder / "r.json").read_text() if (folder / "r.json").exists() else ""
    process.results = json.loads(text)["scenarios"] if text else []
    process.verdicts = [result["verdict"] for result in process.results]
    return process


def against(folder, steps, script, *arguments):
    write(folder, "s.yaml", steps)
    return run(folder, "s.yaml", *REAL, *arguments, "--", "sh", "-c", script)


def is_gone(pid_file):
    try:
        with open(f"/proc/{int(pid_file.read_text())}/stat") as stat:
            return stat.read().split()[2] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


@pytest.fixture
def suite(tmp_path):
    write(tmp_path, "all/b.yaml", ["wait: {state: op, within: 5 s}", "fault: {kind: silence}",
                                   "expect: {write: 1010h, within: 1 s}"],
          "name: 'Stores <it> & \"more\"'\ntags: [can, slow]\n" + ON_CAN)
    write(tmp_path, "all/a.yaml", ["expect: {state: op, within: 5 s}"], "tags: can\n" + ON_CAN)
    write(tmp_path, "all/c/d.yml", ["expect: {exit: 0}"])
    (tmp_path / "all" / "bench.yaml").write_text(ON_CAN)
    (tmp_path / "all" / "notes.txt").write_text("{")
    return tmp_path


def test_a_failure_says_where_what_and_the_last_events_in_each_report(suite):
    process = run(suite, "all", "--virtual")
    assert (process.returncode, process.verdicts) == (1, ["passed", "failed", "skipped"])
    assert process.stdout.splitlines()[-1].startswith("1 passed, 1 failed, 1 skipped")
    cases = ElementTree.parse(suite / "r.xml").findall("testsuite/testcase")
    assert [(case.get("name"), case.get("classname"), case[0].tag) for case in cases] == [
        ("all/a.yaml", "all", "system-out"), ('Stores <it> & "more"', "all", "failure"),
        ("all/c/d.yml", "all.c", "skipped")]
    for text in process.stdout, cases[1][0].text:
        for part in ("all/b.yaml:7: at ", "happened: it did not happen", "a: fault silence begins",
                     "expected: the master writes 1010h of a device, within 1 s"):
            assert part in text
    assert process.results[0]["expectations"][0]["reaction_s"] > 0


@pytest.mark.parametrize("choice, files", [
    ("--shard 1/2", "a d"), ("--shard 2/2", "b"), ("--shard 4/4", ""), ("--filter STORES", "b"),
    ("--filter a.yaml", "a"), ("--tag can", "a b"), ("--tag can --tag slow", "b"),
    ("--skip-tag slow", "a d"), ("--tag can --shard 2/2", "b")])
def test_shards_and_filters(suite, choice, files):
    process = run(suite, "all", "--virtual", *choice.split())
    assert [result["file"].split("/")[-1][0] for result in process.results] == files.split()
    assert process.returncode == ("b" in files)


@pytest.mark.parametrize("words, status, advice", [
    ("all", 2, "--virtual for the built-in one"), ("all --virtual --veth", 2, "leave one out"),
    ("all --virtual --tag none", 2, "no scenario has"), ("--virtual", 2, "name a scenario"),
    ("all --virtual --shard 0/2", 2, "as in 2/4"), ("all --veth", 2, "after --"),
    ("all --ethercat udp:127.0.0.1:1", 2, "no scenario could run: a needs a CAN port"),
    ("all --can slcan:can.pty -- no-such-master", 2, "needs ./ before"),
    ("all --can slcan:can.pty -- true {ethercat}", 2, "stands for nothing"),
    ("all --can slcan:/nowhere/can.pty", 3, "--can slcan:/nowhere"),
    ("all --virtual --junit all/a.yaml", 2, "would replace the scenario"),
    ("all --virtual --json nowhere/r.json", 3, "cannot write"),
    ("missing --virtual", 2, "missing")])
def test_a_run_that_cannot_judge_does_not_pass(suite, words, status, advice):
    process = encsim("test", *words.split(), cwd=suite)
    assert process.returncode == status and advice in process.stderr, process.stderr
    assert "steps" in (suite / "all" / "a.yaml").read_text()


def test_a_mistake_in_any_file_stops_the_run_before_it_starts(suite):
    write(suite, "all/z.yaml", ["sleep: 1"])
    process = encsim("test", "all", *REAL, "--", "touch", "started", cwd=suite)
    assert process.returncode == 2 and process.stderr.startswith("all/z.yaml:3: ")
    assert not (suite / "started").exists()


def test_the_time_limit_and_an_endless_wait_fail_at_their_step(tmp_path):
    write(tmp_path, "s.yaml", ["sleep: 1 s", "wait: {state: stopped}"])
    limited, = run(tmp_path, "s.yaml", "--virtual", "--time-limit", "2s").results
    assert (limited["failure"]["line"], limited["duration_s"]) == (4, 2)
    endless, = run(tmp_path, "s.yaml", "--virtual").results
    assert (endless["failure"]["line"], endless["duration_s"]) == (4, 61)


def test_one_seed_gives_identical_captures(tmp_path):
    write(tmp_path, "s.yaml", ["move: {speed: 60 rpm}", "wait: {state: op}",
                               "fault: {device: a, kind: drop-frames, probability: 0.2}",
                               "fault: {device: b, kind: drop-frames, probability: 0.2}",
                               "sleep: 0.5 s"],
          "devices: {a: {model: hengstler-ac58}, b: {model: baumer-eb360-mt}}\n")

    def capture(seed, folder):
        assert run(tmp_path, "s.yaml", "--virtual", "--seed", seed, "--capture",
                   folder).returncode == 0
        return {path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()}

    first, again, other = capture(1, "first"), capture(1, "again"), capture(2, "other")
    assert set(first) == {"ethercat.pcap", "can.pcap", "events.log", "master.log"}
    assert first == again
    assert all(first[name] != other[name] for name in ("ethercat.pcap", "can.pcap"))


def test_lines_arrive_unbuffered_and_without_their_colours(tmp_path):
    """Python, like C, holds back what it prints into a pipe."""
    (tmp_path / "m.py").write_text("import sys, time\nsys.stdout.buffer.write(b'\\xff\\x01\\n')\n"
                                   "print('\\033[31mSlave 1 LOST\\033[m')\ntime.sleep(1000)")
    process = against(tmp_path, ["expect: {output: '^slave [0-9] lost$', within: 30 s}",
                                 "expect: {output: lost, never: 50 ms}",
                                 "expect: {alive: true, for: 50 ms}"], "/usr/bin/python3 m.py")
    assert process.returncode == 0, process.stdout
    assert "Slave 1 LOST" in ElementTree.parse(tmp_path / "r.xml").find(".//system-out").text


@pytest.mark.parametrize("step, script, happened", [
    ("expect: {exit: 3, within: 30 s}", "exit 3", None),
    ("expect: {exit: failure, within: 30 s}", "kill -SEGV $$", None),
    ("expect: {exit: 0, within: 30 s}", "exit 3", "it exited with 3"),
    ("expect: {exit: any, within: 10 ms}", "sleep 1000", "it went on running"),
    ("expect: {alive: true, for: 30 s}", "kill -KILL $$", "it was ended by SIGKILL"),
    ("expect: {output: alarm, within: 30 s}", "echo fine", "it printed no such line"),
    ("expect: {output: alarm, never: 30 s}", "printf 'an alarm'", "it printed 'an alarm'"),
    ("wait: {command: 'test -s pid && ! kill -0 $$(cat pid)'}", "echo $$ >pid; kill -ABRT $$",
     "it was ended by SIGABRT"),
    ("expect: {command: [test, -e, \"it's\"], within: 30 s}", "sleep 0.2; touch \"it's\"", None),
    ("expect: {command: 'echo no; exit 4'}", "true", "it exited with 4 after printing: no"),
    ("expect: {command: exit 4, exit: 4, for: 1 ms}", "true", None),
    ("expect: {command: 'true', never: 1 ms}", "true", "it exited with 0"),
    ("expect: {command: sleep 1000, within: 10 ms}", "true", "it did not finish")])
def test_what_the_process_or_a_command_does(tmp_path, step, script, happened):
    process = against(tmp_path, [step], script)
    assert process.results[0].get("failure", {}).get("happened") == happened
    assert process.returncode == (happened is not None)


@pytest.mark.parametrize("second, passes", [
    ("wait: {output: two, within: 30 s}", True), ("expect: {output: two, never: 30 s}", False),
    ("wait: {output: one, within: 10 ms}", False), ("expect: {output: one}", True)])
def test_a_step_goes_on_from_the_line_that_ended_the_one_before(tmp_path, second, passes):
    process = against(tmp_path, ["wait: {output: one}", second], "printf 'one\\ntwo\\n'; sleep 99")
    assert process.verdicts == ["passed" if passes else "failed"], process.stdout


def test_a_line_before_the_fault_is_no_reaction_although_no_time_has_passed(tmp_path):
    write(tmp_path, "s.yaml", ["wait: {output: ^ok}", "fault: {kind: link-down}",
                               "expect: {output: ^ok, within: 100 ms}"], ON_ETHERCAT)
    assert run(tmp_path, "s.yaml", "--virtual").results[0]["failure"]["line"] == 5


def test_the_silence_of_a_master_that_has_died_is_no_pass(tmp_path):
    process = against(tmp_path, ["expect: {output: alarm, never: 20 s}"], "exit 1")
    assert "it exited with 1, and no step expects its exit" in process.stdout
    assert process.returncode == 1
    process = against(tmp_path, ["wait: {exit: 1}", "expect: {output: alarm, never: 1 ms}"],
                      "exit 1")
    assert process.returncode == 0


def test_a_command_that_is_under_way_when_the_time_ends_still_counts(tmp_path):
    """On a slow host there may be no second run."""
    command = "mkdir first || { touch second; sleep 0.4; false; }"
    process = against(tmp_path, [f"expect: {{command: '{command}', for: 400 ms}}"], "true")
    assert process.returncode == (tmp_path / "second").exists()


def test_a_mistyped_command_is_no_verdict(tmp_path):
    process = against(tmp_path, ["expect: {command: ./ask-pcl, never: 1 s}"], "true")
    assert process.returncode == 2 and process.stderr.startswith("s.yaml:3: the command cannot")


def test_each_scenario_gets_a_fresh_master_and_nothing_of_it_is_left(tmp_path):
    for name in "all/a.yaml", "all/b.yaml":
        write(tmp_path, name, ["wait: {output: 'on can.pty'}"])
    script = ("if [ -e child ]; then ! kill -0 $(cat child) || exit; trap '' TERM HUP; fi;"
              "echo $$ >>masters;"
              "setsid sh -c 'echo $$ >child; echo on {can}; exec sleep 1000' & wait")
    assert run(tmp_path, "all", *REAL, "--", "sh", "-c", script).verdicts == ["passed"] * 2
    assert len(set((tmp_path / "masters").read_text().split())) == 2
    assert is_gone(tmp_path / "child")


def start_waiting(folder, *arguments):
    for name in "all/a.yaml", "all/b.yaml":
        write(folder, name, ["expect: {command: test -e go, within: 1 h}", "expect: {exit: 0}"])
    process = subprocess.Popen(
        [ENCSIM, "test", "--json=r.json", *REAL[:2], *arguments, "--", "sh", "-c",
         "echo $$ >new; mv new pid; exec sleep 1000"],
        cwd=folder, stdout=subprocess.PIPE, text=True)
    eventually((folder / "pid").exists, "the master")
    return process


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_master_ends_with_the_runner(tmp_path, number):
    process = start_waiting(tmp_path, "all", *REAL[2:])
    process.send_signal(number)
    process.communicate(timeout=PATIENCE)
    eventually(lambda: is_gone(tmp_path / "pid"), "the master's end")
    if number == signal.SIGINT:
        report = json.loads((tmp_path / "r.json").read_text())
        assert (process.returncode, report["errors"], report["skipped"]) == (3, 1, 1)


def test_a_host_that_stalls_does_not_blame_the_master(tmp_path):
    process = start_waiting(tmp_path, "all/a.yaml")
    process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, process.pid, os.WSTOPPED)
    subprocess.run(["sleep", "0.3"], check=True)
    (tmp_path / "go").touch()
    process.send_signal(signal.SIGCONT)
    output = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 3 and "FAILED" not in output
    assert "the host was too slow to judge the master" in output and "budget is 100 ms" in output


def test_frames_that_the_kernel_dropped_are_no_failure_of_the_master(tmp_path, veth):
    pair = veth()
    write(tmp_path, "s.yaml", ["expect: {command: touch ready; test -e go, within: 1 h}",
                               "expect: {state: op, within: 1 ms}"], ON_ETHERCAT)
    process = subprocess.Popen([ENCSIM, "test", "s.yaml", "--ethercat", pair.near, *REAL[2:]],
                               cwd=tmp_path, stdout=subprocess.PIPE, text=True)
    eventually((tmp_path / "ready").exists, "the first step")
    process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, process.pid, os.WSTOPPED)
    cable, sent, ring_slots = Cable(pair.far), 600, 512
    for _ in range(sent):
        cable.send(build("BRD", bytes(2), adp=0, ado=0))
    (tmp_path / "go").touch()
    process.send_signal(signal.SIGCONT)
    output = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 3 and f"the kernel dropped {sent - ring_slots} frames" in output


@pytest.mark.parametrize("port", [(), ("{ethercat}",)])
def test_veth_hands_a_working_cable_to_the_master(tmp_path, port):
    if not in_private_network():
        pytest.skip("needs a network namespace; run it through scripts/in-private-network")
    write(tmp_path, "s.yaml", ["expect: {request: preop, within: 30 s}",
                               "expect: {output: 'slaves: 1', within: 30 s}"], ON_ETHERCAT)
    (tmp_path / "m.py").write_text("""import socket, sys
cable = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
cable.bind((*sys.argv[1:], 0x88A4))
cable.send(bytes.fromhex("ffffffffffff 101010101010 88a4 0e10 0800 0000 2001 0200 0000 0200 0000"))
print("slaves:", cable.recv(99)[28])""")
    process = run(tmp_path, "s.yaml", "--veth", *REAL[2:], "--", "/usr/bin/python3", "m.py", *port)
    assert process.returncode == 0, process.stdout + process.stderr
    assert "master0" not in subprocess.run(["ip", "link"], capture_output=True, text=True).stdout


def test_run_prints_a_status_after_ready_and_exits_with_1_on_a_failure(tmp_path):
    write(tmp_path, "s.yaml", ["status: {}", "expect: {state: stopped, within: 1 ms}"])
    process = encsim("run", "s.yaml", *REAL[:2], cwd=tmp_path)
    ready, status = process.stdout.splitlines()
    assert ready.startswith("ready") and json.loads(status)["devices"][0]["node"] == 5
    assert process.returncode == 1 and "s.yaml:4: at " in process.stderr
    write(tmp_path, "s.yaml", ["wait: {output: x}"])
    assert "only 'encsim test'" in encsim("run", "s.yaml", *REAL[:2], cwd=tmp_path).stderr
