"""encsim test: what decides a verdict beside the steps."""
import re
import socket

import pytest

from harness import encsim, free_port
from test_runner import ON_CAN, ON_ETHERCAT, against, run, write
from test_sweep import sweep, verdicts

GONE = "wait: {command: 'test -s pid && ! kill -0 $$(cat pid)'}"


@pytest.mark.parametrize("steps, ending, happened", [
    ([GONE], "exit 1", "it exited with 1, and no step expects that"),
    ([GONE], "kill -TERM $$", "it was ended by SIGTERM"),
    ([GONE, "expect: {exit: 3, never: 1 ms}"], "exit 1",
     "it exited with 1, and no step expects that"),
    ([GONE, "expect: {exit: 0, never: 1 ms}"], "kill -SEGV $$", "it was ended by SIGSEGV"),
    ([GONE, "expect: {exit: 3}"], "exit 1", "it exited with 1"),
    ([GONE, "expect: {exit: 3}"], "exit 3", None),
    ([GONE, "expect: {alive: false}"], "exit 3", None)])
def test_only_a_step_that_accepts_the_status_excuses_an_exit(tmp_path, steps, ending, happened):
    process = against(tmp_path, steps, f"echo $$ >pid; {ending}")
    assert process.results[0].get("failure", {}).get("happened") == happened
    assert process.returncode == (happened is not None)


def test_a_pass_says_that_the_master_had_left_with_0(tmp_path):
    process = against(tmp_path, [GONE], "echo $$ >pid")
    assert process.returncode == 0 and "the master had exited with 0" in process.stdout


def test_how_the_master_takes_the_signal_after_the_verdict_does_not_count(tmp_path):
    process = against(tmp_path, ["wait: {output: up}"],
                      "trap 'exit 1' TERM; echo up; while :; do sleep 1; done")
    assert process.verdicts == ["passed"]


RUNS = "wait: {state: op, within: 5 s}"
IDLE = "fault: {kind: sdo-abort, object: 1008h%s}"
ALARM = "expect: {output: ^alarm, within: 100 ms}"


@pytest.mark.parametrize("steps, verdict", [
    ([RUNS, IDLE % "", "sleep: 100 ms"], "error"),
    ([RUNS, IDLE % ", optional: true", "sleep: 100 ms"], "passed"),
    ([RUNS, IDLE % "", ALARM], "error"),
    ([RUNS, IDLE % ", optional: true", ALARM], "failed"),
    ([RUNS, IDLE % "", "wait: {hit: sdo-abort, within: 100 ms}"], "failed"),
    ([RUNS, IDLE % "", "expect: {state: op, never: 100 ms}"], "failed"),
    ([RUNS, IDLE % "", "expect: {output: ^alarm, never: 100 ms}",
      "fault: {kind: drop-frames, count: 1}", ALARM], "failed")])
def test_a_fault_that_never_acted(tmp_path, steps, verdict):
    write(tmp_path, "s.yaml", steps, ON_ETHERCAT)
    process = run(tmp_path, "s.yaml", "--virtual", "--retries", 3)
    result, = process.results
    assert result["verdict"] == verdict and "retried_after" not in result, process.stdout
    named = "s.yaml:4: the fault sdo-abort of a never acted: " in process.stdout
    assert named == ("optional" not in steps[1])


def test_a_master_that_does_nothing_fails_although_no_fault_can_act(tmp_path):
    process = against(tmp_path, [IDLE % "", ALARM], "sleep 1000")
    assert process.verdicts == ["failed"] and "note: s.yaml:3: the fault" in process.stdout


def test_each_report_lists_the_faults(tmp_path):
    write(tmp_path, "s.yaml", [RUNS, "wait: {time: 3 s}", "fault: {kind: drop-frames, count: 2}",
                               "sleep: 100 ms"], ON_ETHERCAT)
    process = run(tmp_path, "s.yaml", "--virtual", "--html", "r.html")
    for text in process.stdout, (tmp_path / "r.xml").read_text():
        assert "fault drop-frames, a, line 5: began at 3.000 s, 2 hits" in text
    assert re.search(r"drop-frames<td>a<[^>]*>5<[^>]*>3.000 s<[^>]*>2<",
                     (tmp_path / "r.html").read_text())


def test_a_value_whose_fault_never_acted_is_no_edge(tmp_path):
    scenario = ("parameters: {delay: 1 ms}\n" + ON_ETHERCAT + f"steps:\n  - {RUNS}\n"
                "  - fault: {kind: drop-frames, count: 1, after: $delay}\n  - sleep: 100 ms\n")
    process = sweep(tmp_path, scenario, "--vary", "delay=10ms..200ms", "--resolution", "50ms",
                    "--virtual")
    assert (process.returncode, process.report["edges"]) == (3, [])
    assert [verdicts(process)[i] for i in (0, -1)] == [(10, "passed"), (200, "error")]
    assert process.report["spoilt_runs"] == 0 and "never acted" in process.stdout


def test_a_random_sweep_counts_faults_that_never_acted_and_goes_on(tmp_path):
    scenario = ON_ETHERCAT + f"steps: [{RUNS}, sleep: 1 s, expect: {{state: op, within: 5 s}}]"
    process = sweep(tmp_path, scenario, "--random", 3, "--kinds", "mailbox-lost-read", "--longest",
                    "5ms", "--virtual")
    assert process.returncode == 0 and "All 3 sequences passed" in process.stdout, process.stderr
    assert process.report["never_acted"] == process.report["faults"] >= 3


# It takes an AC58 to SAFEOP straight from INIT, which the audit finds.
RASH = """import socket
cable = socket.socket(type=socket.SOCK_DGRAM)
cable.sendto(bytes.fromhex("0e10 0800 0000 2001 0200 0000 0400 0000"), ("127.0.0.1", %d))
"""


@pytest.mark.parametrize("last, options, status", [
    ("sleep: 50 ms", (), 0), ("sleep: 50 ms", ("--fail-on-findings",), 1),
    ("expect: {finding: state-refused, within: 30 s}", ("--fail-on-findings",), 0)])
def test_findings_fail_on_request_unless_a_step_expects_them(tmp_path, last, options, status):
    port = free_port(socket.SOCK_DGRAM)
    (tmp_path / "m.py").write_text(RASH % port)
    write(tmp_path, "s.yaml", ["wait: {request: safeop}", last], ON_ETHERCAT)
    process = run(tmp_path, "s.yaml", "--ethercat", f"udp:127.0.0.1:{port}", "--budget", "1h",
                  *options, "--", "/usr/bin/python3", "m.py")
    assert process.returncode == status and "finding state-refused" in process.stdout


@pytest.mark.parametrize("line", [
    "check a b", "test a b --virtual", "sweep a/s.yaml --virtual --vary n=1..2",
    "run a/s.yaml --can slcan:can.pty --duration 1ms", "demo a/s.yaml --duration 1ms"])
def test_each_warning_is_printed_once(tmp_path, line):
    (tmp_path / "bench.yaml").write_text(
        ON_CAN + "before: [expect: {emergency: 8130, never: 1 us}]")
    for name in "a/s.yaml", "b/s.yaml":
        write(tmp_path, name, ["sleep: $n us"], "bench: ../bench.yaml\nparameters: {n: 1}\n")
    process = encsim(*line.split(), cwd=tmp_path)
    assert (process.returncode, process.stderr.count("bench.yaml:2: warning: ")) == (0, 1)


def test_a_parameter_of_the_bench_file_that_no_scenario_has_is_warned_of(tmp_path):
    (tmp_path / "bench.yaml").write_text("parameters: {pause: 1 ms, colour: red}")
    write(tmp_path, "all/a.yaml", ["sleep: 1 ms"])
    write(tmp_path, "all/b.yaml", ["sleep: $pause"], "parameters: {pause: 1 s}\n" + ON_CAN)
    process = encsim("check", "all", "--bench", "bench.yaml", cwd=tmp_path)
    assert process.returncode == 0
    assert re.findall(r"bench.yaml:1: warning: .*'(.*)'", process.stderr) == ["colour"]


NESTED = """\
bench: bench.yaml
parameters: {turn: {play: {file: trace.csv}}}
steps:
  - wait: {output: ^ok, within: 5 s, meanwhile: $acknowledge}
  - do: $turn
  - expect: {request: init, never: 120 ms}
"""
AROUND = ON_ETHERCAT + """\
virtual-master: {trip-after: 7}
parameters: {acknowledge: [sleep: 1 ms]}
before: [wait: {state: op, within: 5 s}]
after: [expect: {state: op, within: 5 s}]
"""


def test_a_sweep_shrinks_and_saves_a_scenario_with_steps_from_elsewhere(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "bench.yaml").write_text(AROUND)
    (tmp_path / "in" / "trace.csv").write_text("time [s],position [rev]\n0,0\n0.01,0.01\n")
    process = sweep(tmp_path, NESTED, "--random", 30, "--kinds", "drop-frames", "--longest",
                    "50ms", "--virtual", name="in/s.yaml")
    assert process.returncode == 1, process.stdout + process.stderr
    assert sum("fault" in step for step in process.report["shrunk"]["steps"]) == 1
    again = run(tmp_path, "s-shrunk.yaml", "--virtual")
    assert again.verdicts == ["failed"], again.stderr
    assert again.results[0]["failure"]["expected"].endswith("at no time in 120 ms")


def test_steps_that_share_a_line_have_a_column_each(tmp_path):
    scenario = ("parameters: {n: 5}\n" + ON_ETHERCAT + "steps:\n"
                "  - do: [expect: {state: op, within: 5 s}, expect: {output: ^ok, within: 5 s}]\n"
                "  - fault: {kind: link-down, for: 100 ms}\n"
                "  - do: [expect: {output: ^alarm, within: $n s},"
                " expect: {output: ^ok, within: 5 s}]\n")
    process = sweep(tmp_path, scenario, "--vary", "n=4..5", "--virtual")
    assert re.findall(r"Line (\d) is the .*'(.*)'", process.stdout) == [
        ("6", "^alarm"), ("6", "^ok")]
