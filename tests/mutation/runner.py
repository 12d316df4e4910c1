"""Judges the scenario library: sound masters must pass it, and bad ones must fail."""
import argparse
import importlib
import json
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, Iterator

from plan import REFERENCE, ROOT, Plan, Rig, first_stimulus, path_of

HERE = pathlib.Path(__file__).resolve().parent
ENCSIM = os.path.abspath(os.environ.get("ENCSIM", ROOT / "build/check/encsim"))
TRIES = 3  # of a scenario that the host was too slow to judge
MOST_IN_A_ROW = 12  # scenarios for one master that is left on the cable

Result = dict[str, Any]


@dataclass(frozen=True)
class Check:
    title: str
    scenario: str
    rig: Rig
    verdict: str
    symptom: str = ""


def load_plans() -> dict[str, Plan]:
    return {path.stem.removesuffix("_plan"): importlib.import_module(path.stem).PLAN
            for path in sorted(HERE.glob("*_plan.py"))}


def checks_of(bus: str, plan: Plan, quick: bool) -> Iterator[Check]:
    mutants = [mutant for mutant in plan.mutants if not quick or mutant.name in plan.quick]
    needed = {(mutant.style, mutant.scenario) for mutant in mutants}
    scenarios = sorted({scenario for _, scenario in needed}) if quick else plan.scenarios

    def check(kind: str, master: str, style: str, scenario: str, symptom: str = "") -> Check:
        rig = plan.rig(master, style, scenario, quick)
        assert rig, f"{scenario} does not apply to {master} in the style {style}"
        return Check(f"{bus} {kind} {style if master == REFERENCE else master} {scenario}",
                     scenario, rig, "passed" if master == REFERENCE else "failed", symptom)

    everything = {(style, scenario) for style in plan.styles for scenario in scenarios
                  if plan.rig(REFERENCE, style, scenario, quick)}
    for style, scenario in sorted(needed if quick else needed | everything):
        yield check("reference", REFERENCE, style, scenario)
    for mutant in mutants:
        yield check("mutant", mutant.name, mutant.style, mutant.scenario, mutant.symptom)
    for master in plan.null_masters:
        if not quick or master in plan.quick:
            yield from (check("null", master, plan.styles[0], scenario) for scenario in scenarios)


def batches_of(checks: list[Check]) -> list[list[Check]]:
    """Each batch is one run of encsim. The long ones come first."""
    shared: dict[Rig, list[Check]] = {}
    for check in checks:
        if check.rig.left_on_cable:
            shared.setdefault(check.rig, []).append(check)
    rows = [row[start:start + MOST_IN_A_ROW] for row in shared.values()
            for start in range(0, len(row), MOST_IN_A_ROW)]
    return (sorted(rows, key=len, reverse=True)
            + [[check] for check in checks if not check.rig.left_on_cable])


def priority_prefix() -> list[str]:
    """The runs need their CPU on time. Not by chrt: one that starts would stall all others."""
    prefix = ["nice", "-n", "-10"]
    refused = subprocess.run([*prefix, "true"], capture_output=True).stderr
    return [] if refused else prefix


def run_encsim(batch: list[Check], prefix: list[str], scratch: pathlib.Path) -> list[Result]:
    rig = batch[0].rig
    options, master = ([word.replace("{scratch}", str(scratch)) for word in words]
                       for words in (rig.options, rig.master))
    report, log = scratch / "report.json", scratch / "log"
    command = [ENCSIM, "test", *(str(path_of(check.scenario)) for check in batch),
               "--json", str(report), "--verbose", *options]
    if rig.left_on_cable:
        command = [sys.executable, str(HERE / "on_cable.py"),
                   json.dumps({"veth": rig.veth, "master": master, "command": command})]
    else:
        command += ["--", *master]
    with open(log, "w") as output:
        subprocess.run([*prefix, ROOT / "scripts/in-private-network", *command], stdout=output,
                       stderr=output, stdin=subprocess.DEVNULL,
                       env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"})
    if not report.exists():
        return [{"verdict": "no verdict", "reason": log.read_text()[-400:]} for _ in batch]
    return json.loads(report.read_text())["scenarios"]


def objection(check: Check, result: Result) -> str:
    """Why the result is not the right one, or nothing."""
    failure = result.get("failure")
    story = f"{failure['expected']}; {failure['happened']}" if failure else result.get("reason", "")
    if any("Traceback" in line for line in result.get("output", ())):
        return "the master has a bug"
    if result["verdict"] != check.verdict:
        return f"{result['verdict']}, not {check.verdict}: {story}"
    if not re.search(check.symptom, story):
        return f"failed, but not with '{check.symptom}': {story}"
    if check.symptom and failure["line"] < first_stimulus(path_of(check.scenario)):
        return f"failed before the scenario had done anything to it: {story}"
    return ""


def run_batch(batch: list[Check], prefix: list[str], folder: pathlib.Path) -> int:
    """Returns how many of its checks went wrong. Their logs are kept."""
    wrong = 0
    for tries_left in reversed(range(TRIES)):
        scratch = pathlib.Path(tempfile.mkdtemp(dir=folder))
        results = run_encsim(batch, prefix, scratch)
        again = []
        for check, result in zip(batch, results, strict=True):
            if result["verdict"] == "error" and tries_left:
                again.append(check)
            elif reason := objection(check, result):
                wrong += 1
                print(f"WRONG {check.title}: {reason}\n      see {scratch}/log\n", end="",
                      flush=True)
            else:
                print(f"ok    {check.title}\n", end="", flush=True)
        if not (batch := again):
            break
    return wrong


def habit_table(plans: dict[str, Plan]) -> str:
    habits: dict[str, list[str]] = {}
    for plan in plans.values():
        for mutant in plan.mutants:
            habits.setdefault(mutant.scenario, []).append(mutant.habit)
    return "\n| The master | Fails |\n|---|---|\n" + "".join(
        f"| {'. '.join(habits[scenario])}. | `{scenario}` |\n" for scenario in sorted(habits))


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/test-mutants", description=__doc__)
    parser.add_argument("pattern", nargs="?", default="",
                        help="a regular expression for the titles of the checks to run")
    parser.add_argument("--quick", action="store_true", help="the part for CI")
    parser.add_argument("--list", action="store_true", help="prints the titles, and runs nothing")
    parser.add_argument("--table", action="store_true", help="prints the habits for the manual")
    parser.add_argument("--jobs", type=int, default=4 * (os.cpu_count() or 1),
                        help="runs side by side (default: 4 for each core)")
    parser.add_argument("--timing", choices=("instant", "typical", "slow"),
                        help="the encoders' response times (default: the library's)")
    arguments = parser.parse_args()
    if arguments.table:
        print(habit_table(load_plans()))
        return 0
    checks = [check for bus, plan in load_plans().items()
              for check in checks_of(bus, plan, arguments.quick)
              if re.search(arguments.pattern, check.title)]
    if not checks:
        parser.error(f"no check's title matches '{arguments.pattern}'; see --list")
    if arguments.list:
        print("\n".join(check.title for check in checks))
        return 0
    if arguments.timing:
        checks = [replace(check, rig=replace(
            check.rig, options=(*check.rig.options, "--timing", arguments.timing)))
            for check in checks]
    prefix = priority_prefix()
    folder = pathlib.Path(tempfile.mkdtemp(prefix="encsim-mutants-"))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        wrong = sum(pool.map(lambda batch: run_batch(batch, prefix, folder), batches_of(checks)))
    print(f"{len(checks) - wrong} right, {wrong} wrong")
    if not wrong:
        shutil.rmtree(folder)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
