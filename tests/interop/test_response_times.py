"""How the command line and the files choose the encoders' response times."""
import json

import pytest

from harness import encsim

# The nominal boot time, from three quarters of it to five quarters, plus the master's start-up.
TIME_TO_PREOP = {"instant": (0, 0.02), "typical": (0.15, 0.27), "slow": (1.5, 2.55)}


def time_to_preop(tmp_path, *arguments, top="", keys="", bench=None):
    scenario, report = tmp_path / "boot.yaml", tmp_path / "report.json"
    scenario.write_text(f"version: 1\n{top}\ndevices:\n  a: {{model: hengstler-ac58{keys}}}\n"
                        "steps:\n  - expect: {state: preop, within: 5 s}\n")
    if bench:
        (tmp_path / "bench.yaml").write_text(bench)
        arguments += ("--bench", tmp_path / "bench.yaml")
    result = encsim("test", scenario, "--virtual", "--json", report, *arguments)
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(report.read_text())["scenarios"][0]["duration_s"]


@pytest.mark.parametrize("expected, arguments, files", [
    ("instant", [], {}),
    ("typical", ["--timing", "typical"], {}),
    ("slow", [], {"top": "timing: slow"}),
    ("typical", ["--set", "t=typical"], {"top": "timing: $t\nparameters: {t: slow}"}),
    ("typical", [], {"top": "timing: slow", "bench": "timing: typical"}),
    ("instant", ["--timing", "instant"], {"top": "timing: slow", "bench": "timing: typical"}),
    ("typical", ["--timing", "slow"], {"keys": ", timing: typical"})])
def test_the_more_specific_choice_wins(tmp_path, expected, arguments, files):
    least, most = TIME_TO_PREOP[expected]
    assert least <= time_to_preop(tmp_path, *arguments, **files) <= most


def test_one_seed_gives_one_run(tmp_path):
    first, again, other = (time_to_preop(tmp_path, "--timing", "slow", "--seed", seed)
                           for seed in "112")
    assert first == again != other


@pytest.mark.parametrize("text, arguments, place", [
    ("timing: fast", [], "bad.yaml:2"), ("", ["--timing", "fast"], "--timing"),
    ("devices: {a: {model: hengstler-ac58, timing: fast}}", [], "bad.yaml:2")])
def test_an_unknown_profile_is_refused(tmp_path, text, arguments, place):
    (tmp_path / "bad.yaml").write_text(f"version: 1\n{text}\n")
    result = encsim("check", tmp_path / "bad.yaml", *arguments)
    assert result.returncode == 2
    assert place in result.stderr and "'fast' is none of instant, typical, slow" in result.stderr
