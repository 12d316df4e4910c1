"""Each call that the preloaded library wraps; the cases are in tests/preload/calls."""
import subprocess

from virtual_run import BOTH, BUILD, UNTIL_EXIT, lines_of, run_virtual


def symbols(file, kind):
    listing = subprocess.run(["nm", "--dynamic", kind, BUILD / file], capture_output=True,
                             text=True, check=True).stdout
    return {line.split()[-1].split("@")[0] for line in listing.splitlines()}


def test_each_wrapped_call_has_a_case_that_passes_and_repeats(tmp_path):
    first, second = (run_virtual(tmp_path, BOTH + UNTIL_EXIT,
                                 [BUILD / "wrapped_calls", "{ethercat}", "{can}"])
                     for _ in range(2))
    assert first["verdict"] == "passed", "\n".join([first.get("reason", ""), *first["output"]])
    tested = {call for _, text in lines_of(first) if text.startswith("ok ")
              for call in text.split()[1:]}
    # clone is only refused; see test_virtual_refusals.py.
    assert tested | {"clone"} == symbols("libencsim-preload.so", "--defined-only")
    # An older glibc lacks sched_setattr, so the case looks it up.
    assert tested - {"sched_setattr"} <= symbols("wrapped_calls", "--undefined-only")
    assert first["output"] == second["output"]
