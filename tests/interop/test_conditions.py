"""Conditions as users write them: commands, patterns, warnings, and the built-in master."""
import json

import pytest

from harness import encsim

ON_CAN = "devices: {e: {model: baumer-eb360-mt}}\n"


def run(folder, steps, head=ON_CAN, command="test"):
    (folder / "s.yaml").write_text(head + "steps:\n" + "".join(f"  - {step}\n" for step in steps),
                                   encoding="utf-8")
    options = ("--virtual", "--json", "r.json") if command == "test" else ()
    return encsim(command, "s.yaml", *options, cwd=folder)


def result(folder):
    return json.loads((folder / "r.json").read_text())["scenarios"][0]


VALUE = "a'b\"c;touch${IFS}ran|`touch ran`$(touch ran)(\\"


@pytest.mark.parametrize("line", [
    'printf %s "$v" >out', "printf %s '$v' >out", "echo_() { printf %s \"$$*\"; }; echo_ $v >out",
    "printf %s \"$$(printf %s '$v')\" >out", 'printf %s "$$(printf %s "${v}")" >out',
    "printf %s \"`printf %s '$v'`\" >out", "# it's\nprintf %s \"$v\" >out", "$whole\n",
    ": \\' \"'\"; printf %s \"$v\" >out"])
def test_a_parameter_in_a_shell_line_stays_text(tmp_path, line):
    parameters = {"v": VALUE.replace("$", "$$"), "whole": 'true && printf %s "$v" >out'}
    process = run(tmp_path, [f"expect: {{command: {json.dumps(line)}}}"],
                  f"parameters: {json.dumps(parameters)}\n" + ON_CAN)
    assert process.returncode == 0, process.stdout + process.stderr
    assert (tmp_path / "out").read_text() == VALUE and not (tmp_path / "ran").exists()


def test_a_parameter_without_quotes_splits_at_blanks(tmp_path):
    assert run(tmp_path, ["expect: {command: test $v}"],
               "parameters: {v: 1 -lt 2}\n" + ON_CAN).returncode == 0


def test_check_refuses_a_line_that_is_no_valid_shell_and_runs_nothing(tmp_path):
    process = run(tmp_path, ["expect: {command: touch ran}",
                             "expect: {command: 'grep A log (2)', never: 1 s}"], command="check")
    assert process.returncode == 2 and process.stderr.startswith("s.yaml:4: command: this is no")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("step, verdict", [
    ("command: exit 1, otherwise: 1, never: 1 ms", "passed"),
    ("command: exit 0, otherwise: 1, never: 1 ms", "failed"),
    ("command: exit 7, otherwise: 1, never: 1 ms", "error"),
    ("command: exit 7, never: 1 ms", "passed"),
    ("command: kill -9 $$$$, never: 1 ms", "error"),
    ("not: {command: kill -9 $$$$}, within: 1 ms", "error"),
    ("not: {command: 'test ! -e low && touch low'}, within: 1 s", "passed"),
    ("not: {command: 'true'}, within: 200 ms", "failed"),
    ("not: {command: 'true'}, never: 200 ms", "passed"),
    ("not: {output: '.'}", "passed"),
    ("not: {output: '.'}, for: 5 s", "failed")])
def test_verdicts_of_conditions_outside_the_bench(tmp_path, step, verdict):
    run(tmp_path, [f"expect: {{{step}}}"])
    assert result(tmp_path)["verdict"] == verdict


@pytest.mark.parametrize("condition, warning", [
    ("emergency: 8130", "8130 is read as decimal, which is 1FC2h; write 8130h"),
    ("can: 201", "write 201h"), ("emergency: 8130h", None), ("can: 0", None),
    ("emergency: 33072", None), ("output: “alarm”", "typographic"),
    ("command: grep ‘a’ log", "typographic"), (r"output: '[\d]'", "no special meaning"),
    (r"output: '\d'", None), ("device: e, output: alarm", "no effect"),
    ("device: e, gap: 5 ms", "no effect"), ("device: e, that: $alarm", None),
    ("device: e, state: op", None), ("command: cat $log", "signs of the shell"),
    ("""command: 'cat "$log"'""", None)])
def test_warnings(tmp_path, condition, warning):
    process = run(tmp_path, [f"wait: {{{condition}}}"],
                  "parameters: {alarm: {output: alarm}, log: a (2)}\n" + ON_CAN, "check")
    assert process.returncode == 0
    if warning:
        assert process.stderr.startswith("s.yaml:4: warning: ") and warning in process.stderr
    else:
        assert process.stderr == ""


def test_a_pattern_that_reaches_the_limit_is_no_verdict(tmp_path):
    process = run(tmp_path, ["expect: {output: '(.?){2500}#', never: 5 s}"])
    assert process.returncode == 2 and "too complex" in process.stderr


def test_a_reaction_from_before_the_step_is_marked(tmp_path):
    run(tmp_path, ["wait: {state: op}", "fault: {kind: life-guard-error, after: 1 ms}",
                   r"expect: {output: 'emergency \d+h', within: 1 s}", "sleep: 1 s",
                   "expect: {emergency: any, within: 1 ms}"])
    assert [(item["passed"], item.get("before_step")) for item in
            result(tmp_path)["expectations"]] == [(True, None), (True, None), (True, True)]


@pytest.mark.parametrize("model", ["hengstler-ac58", "kuebler-5868", "baumer-eb360-mt",
                                   "baumer-eam580rs-mt"])
@pytest.mark.parametrize("restart", [["power: {state: off}", "sleep: 1 s", "power: {state: on}"],
                                     ["fault: {kind: watchdog-reset}"]])
def test_the_built_in_master_restores_its_start_up_list(tmp_path, model, restart):
    process = run(tmp_path, ["wait: {state: op}", "sleep: 1 s", *restart,
                             "expect: {configured: false}", "wait: {state: op}", "sleep: 1 s",
                             "expect: {configured: true}", "expect: {position-kept: true}"],
                  "shafts: {shaft: {start: 3.3 rev}}\nvirtual-master: {start-up-list: scaling}\n"
                  f"devices: {{e: {{model: {model}, 6001h: 4096}}}}\n")
    assert process.returncode == 0, process.stdout + process.stderr


def test_hit_waits_until_the_fault_has_acted(tmp_path):
    run(tmp_path, ["fault: {kind: sdo-abort, count: 1}", "expect: {hit: sdo-abort, never: 1 ms}",
                   "wait: {hit: sdo-abort, within: 5 s}", "expect: {read: any}"])
    assert result(tmp_path)["verdict"] == "passed"
