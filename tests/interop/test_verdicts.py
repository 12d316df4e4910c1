"""encsim test: what decides a verdict beside the steps."""
import pytest

from test_runner import against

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
