"""Steps in parameters, steps around each scenario, and steps that run while another waits."""
import json

import pytest

from harness import encsim

BENCH = "version: 1\ndevices: {e: {model: kuebler-5868}}\n"


def run(tmp_path, scenario, *arguments, bench=None):
    """Returns the process, and the scenario's result if there is one."""
    (tmp_path / "s.yaml").write_text(BENCH + scenario)
    if bench:
        (tmp_path / "b.yaml").write_text(bench)
    done = encsim("test", "s.yaml", "--virtual", "--json", "r.json", *arguments,
                  *(["--bench", "b.yaml"] if bench else []), cwd=tmp_path)
    if done.returncode == 2:
        return done, None
    return done, json.loads((tmp_path / "r.json").read_text())["scenarios"][0]


def note(word):
    return f"{{expect: {{command: 'echo {word} >> log'}}}}"


def notes(tmp_path):
    return (tmp_path / "log").read_text().split()


@pytest.mark.parametrize("value, expected", [
    ("", []), ("[]", []), ("{}", []), (note("a"), ["a"]),
    (f"[{note('a')}, {{do: $other}}]", ["a", "b"]), ("$other", ["b"])])
@pytest.mark.parametrize("given_by", ["file", "option"])
def test_a_parameter_holds_no_step_one_step_or_a_list(tmp_path, value, expected, given_by):
    done, _ = run(tmp_path, f"""parameters:
  other: {note('b')}
  mine: {value if given_by == 'file' else note('default')}
steps: [{{do: $mine}}, {note('end')}]
""", *(["--set", f"mine={value}"] if given_by == "option" else []))
    assert done.returncode == 0, done.stdout + done.stderr
    assert notes(tmp_path) == [*expected, "end"]


def test_a_failure_names_both_lines_and_the_parameter_to_raise(tmp_path):
    _, result = run(tmp_path, "steps:\n  - do: $start\n", bench="""parameters:
  limit: 100 ms
  start:
    - sleep: 1 ms
    - wait: {state: boot, within: $limit}
""")
    failure = result["failure"]
    assert (failure["file"], failure["line"]) == ("s.yaml", 4)
    assert "the step that failed is at b.yaml:5" in failure["notes"]
    assert "if your master may take longer, raise the parameter limit" in failure["notes"]


@pytest.mark.parametrize("scenario, message", [
    ("parameters: {a: [{do: $a}]}\nsteps: [{do: $a}]", "does a parameter use itself"),
    ("parameters: {a: $a}\nsteps: [{do: $a}]", "does one name itself"),
    ("parameters: {a: 5 s}\nsteps: [{do: $a}]", "this takes a step"),
    ("parameters: {start: []}\nsteps: [{do: $strat}]", "did you mean $start"),
    ("steps: [{wait: {state: op, every: 1 s}}]", "this needs 'meanwhile'"),
    ("steps: [{wait: {state: op, meanwhile: {wait: {state: op, meanwhile: []}}}}]",
     "cannot hold another"),
    ("parameters: {a: }\nsteps: [{expect: {that: $a, never: 1 s}}]", "holds a condition"),
    ("steps: [{expect: {that: 5, for: 1 s}}]", "holds a condition"),
    ("before: 5 s\nsteps: []", "this takes a list")])
def test_mistakes_are_refused(tmp_path, scenario, message):
    done, _ = run(tmp_path, scenario)
    assert done.returncode == 2 and message in done.stderr and "s.yaml:" in done.stderr


def test_parameters_that_multiply_steps_meet_the_limit(tmp_path):
    lists = "".join(f"  p{n}: [{', '.join([f'{{do: $p{n + 1}}}'] * 10)}]\n" for n in range(12))
    done, _ = run(tmp_path, f"parameters:\n{lists}  p12: []\nsteps: [{{do: $p0}}]")
    assert done.returncode == 2 and "at most 100000 steps" in done.stderr


@pytest.mark.parametrize("state, verdict, expected", [
    ("op", "passed", ["before", "own", "first", "last", "own-after", "after"]),
    ("boot", "failed", ["before", "own", "first", "own-after", "after"])])
def test_before_and_after_run_around_the_scenario(tmp_path, state, verdict, expected):
    _, result = run(tmp_path, f"""before: [{note('own')}]
after: {note('own-after')}
steps:
  - {note('first')}
  - repeat: {{times: 2, steps: [{{wait: {{state: {state}, within: 1 s}}}}]}}
  - {note('last')}
""", bench=f"before: [{note('before')}]\nafter: [{note('after')}]\n")
    assert result["verdict"] == verdict and notes(tmp_path) == expected


def test_a_failure_in_after_fails_and_the_first_failure_counts(tmp_path):
    bench = "after:\n  - expect: {command: 'exit 4'}\n"
    failure = run(tmp_path, "steps: [{sleep: 1 ms}]", bench=bench)[1]["failure"]
    assert (failure["file"], failure["line"]) == ("b.yaml", 2)
    failure = run(tmp_path, "steps: [{expect: {command: 'exit 5'}}]", bench=bench)[1]["failure"]
    assert failure["file"] == "s.yaml" and "exited with 5" in failure["happened"]


def test_meanwhile_repeats_until_the_condition_is_met(tmp_path):
    _, result = run(tmp_path, f"""steps:
  - wait: {{time: 1100 ms, meanwhile: {note('a')}}}
  - wait: {{command: 'test $$(wc -l < log) = 5', within: 5 s, meanwhile: {note('b')}, every: 1 s}}
  - sleep: 3 s
""")
    assert result["verdict"] == "passed" and notes(tmp_path) == [*"aaabb"]
    assert len(result["expectations"]) == 2


def test_a_lap_of_meanwhile_that_has_begun_is_finished(tmp_path):
    _, result = run(tmp_path, f"""steps:
  - wait: {{time: 100 ms, meanwhile: [{note('press')}, {{sleep: 1 s}}, {note('release')}]}}
  - {note('next')}
""")
    assert result["verdict"] == "passed" and notes(tmp_path) == ["press", "release", "next"]


def test_a_failure_in_meanwhile_fails_the_scenario(tmp_path):
    _, result = run(tmp_path, f"""after: {note('after')}
steps:
  - wait: {{time: 2 s, meanwhile: [{note('a')}, {{expect: {{command: 'exit 4'}}}}]}}
  - {note('next')}
""")
    assert "exited with 4" in result["failure"]["happened"] and notes(tmp_path) == ["a", "after"]


@pytest.mark.parametrize("value, verdict", [("", "passed"), ("{state: op}", "failed")])
def test_an_optional_step_is_left_out_only_for_an_empty_parameter(tmp_path, value, verdict):
    _, result = run(tmp_path, f"parameters:\n  a: {value}\n  b: $a\n"
                    "steps: [{expect: {that: $b, never: 1 s, optional: true}}]")
    assert result["verdict"] == verdict


@pytest.mark.parametrize("name, meant", [
    ("reaction_time", "reaction-time"), ("reactionTime", "reaction-time"),
    ("recation-time", "reaction-time"), ("reacton-time", "reaction-time"), ("alram", "alarm"),
    ("alarm2", None), ("mode", None), ("time", None), ("jump", None)])
def test_a_mistyped_parameter_of_the_bench_file_is_refused(tmp_path, name, meant):
    done, _ = run(tmp_path, "parameters: {reaction-time: 1 s, alarm: x, node: 1}\n"
                  "steps: [{sleep: 1 ms}]", bench=f"parameters:\n  {name}: 1 ms\n")
    assert done.returncode == (2 if meant else 0)
    assert (f"b.yaml:2: there is no parameter '{name}'; did you mean '{meant}'?"
            in done.stderr) == bool(meant)
