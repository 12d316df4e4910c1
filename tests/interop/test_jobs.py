"""--jobs: nothing depends on their number, and what they would share is refused."""
import json
import os
import pathlib
import re
import signal
import subprocess
import sys

import pytest

from harness import ENCSIM, PATIENCE, ROOT, encsim, eventually, in_private_network
from test_runner import ON_CAN, ON_ETHERCAT, REAL, is_gone, write

REPORTS = ("--json", "out/r.json", "--junit", "out/r.xml", "--html", "out/r.html")
WALL_TIMES = r'"wall_s": [\d.e-]+| time="[\d.]+"|took [^<]*| in [\d.]+ s\n'
MASTER = ROOT / "docs/examples/first_master.py"
STARTS = "expect: {state: op, within: 5 s}"


def outputs(folder, *arguments):
    """All that a run leaves, but for its times on the wall clock."""
    subprocess.run(["rm", "-rf", folder / "out"], check=True)
    (folder / "out").mkdir()
    process = encsim(*arguments, cwd=folder)
    texts = {str(path.relative_to(folder)): path.read_text("latin-1") if path.is_file() else ""
             for path in (folder / "out").rglob("*")}
    texts |= {"stdout": process.stdout, "stderr": process.stderr}
    return process.returncode, {name: re.sub(WALL_TIMES, "", text) for name, text in texts.items()}


def same_outputs(folder, command, *arguments):
    alone = outputs(folder, command, *arguments)
    assert outputs(folder, command, "--jobs", 3, *arguments) == alone
    return alone


def verdicts(text):
    return re.findall(r'"verdict": "(\w+)"', text)


@pytest.fixture
def suite(tmp_path):
    """The first takes longest, so the others end before it."""
    write(tmp_path, "all/a.yaml", [STARTS, "sleep: 20 s"])
    write(tmp_path, "all/b.yaml", [STARTS, "expect: {write: 1010h, within: 10 ms}"],
          "name: 'Größe <&>'\n" + ON_CAN)
    write(tmp_path, "all/c.yaml", ["expect: {exit: 0, within: 1 s}"])
    write(tmp_path, "all/d.yaml", [STARTS, "fault: {kind: sdo-abort}", "sleep: 1 ms"])
    write(tmp_path, "all/e.yaml", [STARTS, "status: {}"], ON_ETHERCAT)
    return tmp_path


def test_output_reports_and_captures_do_not_depend_on_the_jobs(suite):
    status, texts = same_outputs(suite, "test", "all", "--virtual", "--verbose", *REPORTS,
                                 "--capture", "out")
    assert status == 1 and texts["out/all/e/ethercat.pcap"] and "node 5 is" in texts["stderr"]
    assert verdicts(texts["out/r.json"]) == ["passed", "failed", "skipped", "error", "passed"]


def test_a_master_in_virtual_time_does_not_depend_on_the_jobs(tmp_path):
    for name in "abc":
        write(tmp_path, f"all/{name}.yaml", ["wait: {output: ok}", "sleep: 20 ms"], ON_ETHERCAT)
    status, texts = same_outputs(tmp_path, "test", "all", "--virtual", *REPORTS, "--capture", "out",
                                 "--", sys.executable, "-BS", MASTER)
    assert status == 0 and "ok: running" in texts["out/all/c/master.log"]


def test_a_shard_runs_side_by_side(suite):
    status, texts = same_outputs(suite, "test", "all", "--virtual", "--shard", "2/2", *REPORTS)
    assert (status, verdicts(texts["out/r.json"])) == (1, ["failed", "error"])


def test_scenarios_after_one_that_ends_the_run_leave_nothing(suite):
    write(suite, "all/a.yaml", [STARTS, "sleep: 20 s", "power: {state: off}",
                                "set: {object: 6003h, value: 1}"])
    write(suite, "all/more/f.yaml", [STARTS])
    status, texts = same_outputs(suite, "test", "all", "--virtual", *REPORTS, "--capture", "out")
    assert (status, verdicts(texts["out/r.json"])) == (3, ["error"] + 5 * ["skipped"])


def test_a_sweep_of_values_does_not_depend_on_the_jobs(tmp_path):
    write(tmp_path, "s.yaml", [STARTS, "fault: {kind: drop-frames, count: $frames}",
                               "expect: {output: alarm, never: 100 ms}"],
          "parameters: {frames: 1}\n" + ON_ETHERCAT)
    status, texts = same_outputs(tmp_path, "sweep", "s.yaml", "--virtual", "--vary", "frames=1..4",
                                 "--points", 6, "--repeat", 2, "--json", "out/r.json",
                                 "--capture", "out")
    assert status == 0 and "out/8/events.log" in texts and "out/9" not in texts


def test_a_random_sweep_stops_at_the_same_sequence(tmp_path):
    write(tmp_path, "s.yaml", ["wait: {state: op}", "expect: {state: op, for: 10 ms}"], ON_ETHERCAT)
    status, texts = same_outputs(tmp_path, "sweep", "s.yaml", "--virtual", "--random", 50,
                                 "--kinds", "sdo-abort,mailbox-lost-read,supply-dip", "--faults", 1,
                                 "--output", "out/s.yaml", "--json", "out/r.json")
    assert status == 1 and "passed" in verdicts(texts["out/r.json"])[1:]


# Each waits for the other, so they pass only if they run at the same time.
MEETS = ('touch "met.$$"; until [ "$(ls met.* | wc -l)" = 2 ]; do sleep 0.01; done; '
         'echo "met on $PLACE"; sleep 60')


@pytest.mark.parametrize("bench, ports, place", [
    (ON_CAN, REAL, "$(readlink {can})"),
    (ON_ETHERCAT, ("--veth", "--budget", "1h"), "$(readlink /proc/self/ns/net)")])
def test_each_master_has_a_port_of_its_own(tmp_path, bench, ports, place):
    if "--veth" in ports and not in_private_network():
        pytest.skip("needs a network namespace; run it through scripts/in-private-network")
    for name in "ab":
        write(tmp_path, f"all/{name}.yaml", ["wait: {output: met on .+, within: 30 s}"], bench)
    process = encsim("test", "all", *ports, "--jobs", 2, "--json", "r.json", "--", "sh", "-c",
                     f"PLACE={place}; {MEETS}", cwd=tmp_path)
    assert process.returncode == 0, process.stdout
    results = json.loads((tmp_path / "r.json").read_text())["scenarios"]
    assert results[0]["output"] != results[1]["output"] and not list(tmp_path.glob("can.pty*"))


@pytest.fixture
def waiting(tmp_path):
    """Four scenarios, of which the first two run. Each master waits for the file `go`."""
    for name in "abcd":
        write(tmp_path, f"all/{name}.yaml", ["wait: {output: done, within: 30 s}"])
    script = ('trap "" HUP; echo $$ > {can}.master; echo $PPID > {can}.worker; '
              'until [ -e go ]; do sleep 0.01; done; echo done; sleep 60')
    with subprocess.Popen([ENCSIM, "test", "all", *REAL, "--jobs", "2", "--json", "r.json", "--",
                           "sh", "-c", script], cwd=tmp_path, stdout=subprocess.DEVNULL,
                          start_new_session=True) as process:
        eventually(lambda: sum(bool(path.read_text()) for path in tmp_path.glob("*.worker")) == 2,
                   "two masters")
        yield process
        process.kill()


def results_of(folder: pathlib.Path):
    return [(result["verdict"], result.get("reason"))
            for result in json.loads((folder / "r.json").read_text())["scenarios"]]


@pytest.mark.parametrize("send, number", [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_a_signal_stops_all_and_the_report_is_written(tmp_path, waiting, send, number):
    send(waiting.pid, number)
    assert waiting.wait(PATIENCE) == 3
    assert results_of(tmp_path) == (2 * [("error", "it was stopped by a signal")]
                                    + 2 * [("skipped", "the run ended before it")])
    assert all(map(is_gone, tmp_path.glob("*.master")))


def test_a_worker_that_dies_costs_only_its_scenario(tmp_path, waiting):
    os.kill(int((tmp_path / "can.pty.2.worker").read_text()), signal.SIGKILL)
    eventually(lambda: is_gone(tmp_path / "can.pty.2.master"), "the end of its master")
    (tmp_path / "go").touch()
    assert waiting.wait(PATIENCE) == 3
    results = results_of(tmp_path)
    assert results.pop(1) == ("error", "encsim's process for it has died: Killed")
    assert [verdict for verdict, _ in results] == 3 * ["passed"]


def test_workers_and_masters_end_when_encsim_is_killed(tmp_path, waiting):
    waiting.kill()
    eventually(lambda: all(map(is_gone, [*tmp_path.glob("*.worker"), *tmp_path.glob("*.master")])),
               "their end")


def test_a_set_points_address_is_refused_without_a_network_for_each(tmp_path):
    write(tmp_path, "s.yaml", ["follow: {udp: '127.0.0.1:5000', type: i16, scale: 1 rpm}"])
    process = encsim("test", "s.yaml", "--jobs", 2, *REAL, "--", "true", "{can}", cwd=tmp_path)
    assert process.returncode == 2 and "would share this UDP address" in process.stderr


@pytest.mark.parametrize("arguments, cause", [
    (("--ethercat", "near0"), "share the port near0"),
    (("--can", "near0"), "share the port near0"),
    (("--ethercat", "udp:127.0.0.1:34980"), "share the port udp:"),
    (("--can", "socketcand:127.0.0.1:29536"), "share the address"),
    (("--can", "slcan:p", "--", "true", "p"), "must take it from {can}"),
    (("--virtual", "--state-dir", "d"), "share the folder of --state-dir"),
    (("--veth", "--control", "c", "--", "true"), "share the socket of --control"),
    (("--veth", "--realtime", "--", "true"), "share the core of --realtime"),
    (("--can", "slcan:p", "--plc", "modbus://127.0.0.1:5020", "--", "true", "{can}"),
     "s.yaml:3: with --jobs, the scenarios would share the link to the PLC")])
def test_what_the_jobs_would_share_is_refused(tmp_path, arguments, cause):
    write(tmp_path, "s.yaml", ["expect: {variable: 'coil:0', equals: true, within: 1 s}"
                               if "--plc" in arguments else STARTS])
    process = encsim("test", "s.yaml", "--jobs", 2, *arguments, cwd=tmp_path)
    assert process.returncode == 2 and cause in process.stderr, process.stderr
