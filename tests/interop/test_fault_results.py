"""A result lists each fault with its hits, or with the reason why it never acted."""
import json
import subprocess

import pytest

from harness import ENCSIM, PATIENCE

ACURO = "{model: hengstler-ac58}"
SENDIX = "{model: kuebler-5868}"
EB360 = "{model: baumer-eb360-mt}"
EAM = "{model: baumer-eam580rs-mt, safety: validated}"

RUNS = "wait: {state: op, within: 5 s}"
PAUSE = "sleep: 300 ms"
MOVE = "move: {speed: 60 rpm}"
OFF = "power: {state: off}"
ON = "power: {state: on}"


def fault(keys):
    return f"fault: {{kind: {keys}}}"


# The first fault of each is judged: its hits, or a part of the reason.
CASES = [
    (ACURO, [RUNS, fault("drop-frames, count: 3")], 3),
    (ACURO, [RUNS, fault("link-down, for: 1 ms, every: 10 ms, count: 4")], 4),
    (ACURO, [RUNS, "repeat: {times: 2, steps: [%s, sleep: 50 ms]}"
             % fault("drop-frames, count: 3")], 6),
    (ACURO, [fault("position-jump, when: {position: 100 rev}")], "its trigger never came"),
    (ACURO, [fault("heat, when: {position: 100 rev}"), "clear: {}"], "cleared before its trigger"),
    (ACURO, [fault("heat, when: {position: 100 rev}"), fault("heat")], "line 7 replaced it"),
    (ACURO, [fault("heat, after: 1 s")], "the scenario ended before it began"),
    (ACURO, [fault("heat, after: 0.1 s"), "clear: {}"], "it was cleared before it began"),
    (ACURO, [fault("heat, after: 0.1 s"), fault("heat, after: 0.2 s")], "line 7 replaced it"),
    (ACURO, [fault("position-jump"), "clear: {}"], "in the instant in which it began"),
    (ACURO, [fault("heat, probability: 0.0001 %")], "never came up, in 1 draw"),
    (ACURO, [RUNS, fault("drop-frames, probability: 0.0001 %")], "never came up"),
    (ACURO, [OFF, fault("position-jump")], "no power"),
    (ACURO, [OFF, fault("position-jump"), PAUSE, ON], 1),
    (ACURO, [OFF, fault("watchdog-reset"), ON], "no power"),
    (ACURO, [RUNS, fault("supply-dip, for: 10 ms")], 1),
    (ACURO, [RUNS, fault("position-freeze")], "did not turn"),
    (ACURO, [RUNS, fault("position-freeze"), PAUSE, MOVE], 1),
    (ACURO, [RUNS, fault("coupling-slip")], "did not move"),
    (ACURO, [OFF, fault("coupling-slip"), MOVE], 1),
    (ACURO, ["set: {position: 90 deg}", RUNS, fault("stuck-bit, at: 0")], "had that value"),
    (ACURO, ["set: {position: 90 deg}", RUNS, fault("stuck-bit, at: 1")], 1),
    (ACURO, [RUNS, fault("wrong-identity")], "did not read the identity"),
    (ACURO, [fault("wrong-identity")], 1),
    (EB360, [RUNS, PAUSE, fault("wrong-identity")], "did not read the identity"),
    (EB360, [fault("wrong-identity"), "sleep: 2 s"], 1),
    (ACURO, [RUNS, fault("blank-sii")], "SII was not read"),
    (ACURO, [RUNS, fault("no-boot")], "did not boot"),
    (EB360, [RUNS, fault("no-boot")], "did not boot"),
    (EB360, [RUNS, fault("no-boot"), OFF, ON, "sleep: 2 s"], 1),
    (EB360, [RUNS, "sleep: 0.4 ms", fault("silence, for: 1 us")], "nothing to send"),
    (EB360, [RUNS, fault("slow-boot")], "no boots"),
    (ACURO, [fault("fall-out-of-op")], "not in OP"),
    (EB360, [RUNS, fault("fall-out-of-op")], 1),
    (SENDIX, [RUNS, fault("clock-step")], "distributed clock"),
    (SENDIX, [RUNS, fault("lost-sync0")], "no pulses"),
    (SENDIX, [fault("sync-manager-error")], 1),
    (ACURO, [fault("sdo-abort, object: 650Bh")], "no transfers"),
    (EAM, [RUNS, fault("srdo-late, srdo: 3")], "no pairs"),
]


def write(path, device, steps):
    path.write_text(f"version: 1\nname: case\ndevices:\n  e: {device}\nsteps:\n"
                    + "".join(f"  - {step}\n" for step in steps))
    return path


def run(*arguments):
    return subprocess.run([ENCSIM, *arguments], capture_output=True, text=True,
                          timeout=4 * PATIENCE)


def results_of(tmp_path, files):
    run("test", "--virtual", "--json", tmp_path / "report.json", *files)
    return json.loads((tmp_path / "report.json").read_text())["scenarios"]


def test_each_fault_has_its_hits_or_a_reason(tmp_path):
    files = [write(tmp_path / f"{number:02}.yaml", device,
                   [*steps, PAUSE, "expect: {output: unheard-of, never: 1 ms}"])
             for number, (device, steps, _) in enumerate(CASES)]
    results = results_of(tmp_path, files)
    assert len(results) == len(CASES)
    wrong = []
    for (_, steps, expected), result in zip(CASES, results):
        entry = result["faults"][0]
        reason = entry.get("never_acted")
        if not (entry["hits"] == 0 and expected in reason if isinstance(expected, str)
                else entry["hits"] == expected and reason is None):
            wrong.append((steps, entry))
    assert wrong == []


def test_an_entry_names_its_step_and_its_start(tmp_path):
    path = write(tmp_path / "one.yaml", ACURO, [
        "sleep: 1 s", fault("heat, after: 0.25 s"), fault("dirt, after: 9 s, optional: true"),
        PAUSE, "expect: {state: op}"])
    place = {"device": "e", "file": str(path)}
    assert results_of(tmp_path, [path])[0]["faults"] == [
        {"kind": "heat", **place, "line": 7, "optional": False, "start_s": 1.25, "hits": 1},
        {"kind": "dirt", **place, "line": 8, "optional": True, "hits": 0,
         "never_acted": "the scenario ended before it began"}]


WATCH = "expect: {output: alarm, never: 2 s}"


@pytest.mark.parametrize("device, steps, warning", [
    (EAM, [fault("srdo-late, srdo: 3"), WATCH], "SRDO 3 of e is off"),
    (ACURO, [fault("sdo-abort, object: 7777h"), WATCH], "no such object"),
    (ACURO, [fault("position-jump, probability: 1 %"), WATCH], "drawn only once"),
    (ACURO, [fault("heat, after: 1 s"), fault("heat"), WATCH], "line 7 replaces"),
    (ACURO, [fault("heat, after: 3 s"), WATCH], "ends before this fault"),
    (ACURO, [WATCH, fault("heat")], "the last step"),
    (ACURO, [fault("emergency, code: 8130"), WATCH], "write 8130h"),
    (ACURO, [fault("coupling-slip"), WATCH], "no step moves the shaft"),
    (EB360, [fault("babbling, load: 10 %, period: 1 ms"), WATCH], "'load' has no effect"),
    (EAM, [fault("srdo-late, srdo: 1"), WATCH], None),
    (ACURO, [fault("sdo-abort, object: 6001h, code: 06090030h"), WATCH], None),
    (ACURO, [fault("heat, after: 1 s"), "sleep: 2 s", fault("heat"), WATCH], None),
    (ACURO, [fault("heat, after: 3 s, optional: true"), WATCH], None),
    (ACURO, [MOVE, fault("coupling-slip")], None)])
def test_check_warns_of_what_it_can_foresee(tmp_path, device, steps, warning):
    result = run("check", write(tmp_path / "one.yaml", device, steps))
    assert result.returncode == 0, result.stderr
    assert warning in result.stderr if warning else "warning" not in result.stderr
