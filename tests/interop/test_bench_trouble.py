"""Trouble of the bench gives an error, whatever the master has made of it."""
import json
import re

import pytest

from harness import encsim, in_private_network, ip
from test_runner import ON_ETHERCAT, against, run, write

# It sends a logical read every 2 ms, and runs its first argument in a shell after 50 answers.
MASTER = """import socket, subprocess, sys, time
cable = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
cable.bind((sys.argv[2], 0x88A4))
cable.setblocking(False)
answers = 0
while True:
    try:
        cable.send(bytes.fromhex("ffffffffffff 101010101010 88a4"
                                 "0e10 0a00 00000000 0200 0000 0000 0000"))
        while cable.recv(99):
            answers += 1
            if answers == 50:
                subprocess.Popen(sys.argv[1] + "; echo done", shell=True)
    except OSError:
        time.sleep(0.002)
"""
PASSES = ["wait: {output: ^done}"]
FAILS = [*PASSES, "expect: {state: op, within: 1 ms}"]
ANY_HOST = ("--budget", "1h")


def on_veth(folder, steps, mishap, *arguments, opening="true"):
    if not in_private_network():
        pytest.skip("needs a network namespace; run it through scripts/in-private-network")
    write(folder, "s.yaml", steps, ON_ETHERCAT)
    (folder / "m.py").write_text(MASTER)
    return run(folder, "s.yaml", "--veth", "--html", "r.html", *arguments, "--", "sh", "-c",
               f'export ENCSIM_PID=$PPID; {opening}; exec /usr/bin/python3 m.py "$0" "$1"', mishap)


def reports(folder, process):
    return [process.stdout, *((folder / f"r.{kind}").read_text()
                              for kind in ("json", "xml", "html"))]


def flap(interface):
    return f"sleep 0.2; ip link set {interface} down; ip link set {interface} up"


@pytest.mark.parametrize("steps, mishap, cause", [
    (PASSES, flap("encsim0"), "had no carrier"), (FAILS, flap("master0"), "had no carrier"),
    (FAILS, "tc qdisc add dev encsim0 root pfifo limit 0;"
            "until tc -s qdisc show dev encsim0 | grep -q 'dropped [1-9]'; do sleep 0.05; done",
     "could not send on EtherCAT")])
def test_each_report_names_the_trouble(tmp_path, steps, mishap, cause):
    process = on_veth(tmp_path, steps, mishap, *ANY_HOST)
    assert (process.returncode, process.verdicts) == (3, ["error"]), process.stdout
    assert all(cause in text for text in reports(tmp_path, process))


def test_a_cable_that_is_not_plugged_in_passes_nothing(tmp_path, veth):
    pair = veth()
    ip("link", "set", pair.far, "down")
    write(tmp_path, "s.yaml", ["expect: {state: op, never: $n ms}"],
          "parameters: {n: 1}\n" + ON_ETHERCAT)
    process = run(tmp_path, "s.yaml", "--ethercat", pair.near, *ANY_HOST)
    assert process.returncode == 3 and "had no carrier" in process.stdout
    process = encsim("sweep", "s.yaml", "--vary", "n=1..2", "--ethercat", pair.near, *ANY_HOST,
                     "--json", "r.json", cwd=tmp_path)
    report = json.loads((tmp_path / "r.json").read_text())
    assert (process.returncode, report["values"], len(report["spoilt_by"])) == (3, [], 4)
    assert "had no carrier" in report["reason"]


def test_a_master_may_take_its_interface_down_while_it_opens_it(tmp_path):
    process = on_veth(tmp_path, PASSES, "true", *ANY_HOST,
                      opening="ip link set master0 down; sleep 0.1; ip link set master0 up")
    assert process.verdicts == ["passed"], process.stdout


def test_a_stall_of_many_cycles_is_not_laid_on_the_master(tmp_path):
    process = on_veth(tmp_path, FAILS, "kill -STOP $ENCSIM_PID; sleep 0.06; kill -CONT $ENCSIM_PID")
    assert process.returncode == 3 and "the host was too slow" in process.stdout


def test_a_retry_follows_trouble_and_each_report_says_so(tmp_path):
    process = on_veth(tmp_path, PASSES, f"! mkdir once || {{ {flap('encsim0')}; }}", *ANY_HOST,
                      "--retries", 5)
    assert (process.returncode, len(process.results[0]["retried_after"])) == (0, 1)
    assert all(re.search(r"(?is)retried.after.*had no carrier", text)
               for text in reports(tmp_path, process))


def test_a_failure_is_not_retried(tmp_path):
    process = against(tmp_path, ["expect: {exit: 0, within: 30 s}"], "echo >>starts; exit 1",
                      "--retries", 5)
    assert (process.returncode, (tmp_path / "starts").read_text()) == (1, "\n")


# A heartbeat each millisecond from each of eight nodes fills the port's buffers within 2 s.
CHATTY = "devices:\n" + "".join(
    f"  n{node}: {{model: baumer-eb360-mt, node: {node}, bitrate: 1M, 1017h: 1}}\n"
    for node in range(1, 9))
SYNC = r"printf 't0800\r' >can.pty"


@pytest.mark.parametrize("before, after, verdict", [
    (SYNC, SYNC, "error"), ("true", SYNC, "passed"), (SYNC, "true", "passed"),
    (SYNC, r"printf 'O\rt0800\r' >can.pty", "passed")],
    ids=["it goes on", "it comes late", "it has left", "it opens the port again"])
def test_frames_that_an_slcan_client_misses_count_while_it_is_there(tmp_path, before, after,
                                                                    verdict):
    write(tmp_path, "s.yaml", [f"wait: {{command: {json.dumps(before)}}}", "sleep: 2 s",
                               f"wait: {{command: {json.dumps(after)}}}", "sleep: 50 ms"], CHATTY)
    process = run(tmp_path, "s.yaml", "--can", "slcan:can.pty", "--can-bitrate", "1M", *ANY_HOST)
    assert process.verdicts == [verdict], process.stdout + process.stderr
    assert ("that its client had not read" in process.stdout) == (verdict == "error")
