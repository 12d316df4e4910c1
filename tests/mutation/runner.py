"""Judges the scenario library: sound masters must pass it, and bad ones must fail."""
import argparse
import importlib
import itertools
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
from typing import Any, Iterator, Sequence

from plan import MODULE_PATH, REFERENCE, ROOT, Plan, Rig, first_stimulus, path_of

HERE = pathlib.Path(__file__).resolve().parent
ENCSIM = os.path.abspath(os.environ.get("ENCSIM", ROOT / "build/check/encsim"))
TRIES = 3  # of a scenario that the host was too slow to judge
MOST_IN_A_ROW = 12  # scenarios for one run of encsim

Result = dict[str, Any]


@dataclass(frozen=True)
class Check:
    title: str
    scenario: str
    rig: Rig
    verdict: str
    symptom: str = ""


@dataclass(frozen=True)
class Mode:
    """How the checks are run."""
    is_virtual: bool
    jobs: int
    folder: pathlib.Path  # for the logs and the compiled modules
    prefix: tuple[str, ...] = ()


def load_plans() -> dict[str, Plan]:
    sys.path += MODULE_PATH
    return {path.stem.removesuffix("_plan"): importlib.import_module(path.stem).PLAN
            for path in sorted(HERE.glob("*_plan.py"))}


def in_rotation(masters: Sequence[str], scenarios: Sequence[str],
                rotate: bool) -> list[tuple[str, str]]:
    """Each master with each scenario; or one master for each scenario, in turn."""
    return list(zip(itertools.cycle(masters), scenarios) if rotate
                else itertools.product(masters, scenarios))


def checks_of(bus: str, plan: Plan, quick: bool, is_virtual: bool, rotate: bool) -> Iterator[Check]:
    virtual_rig = plan.virtual_rig if is_virtual else None
    mutants = [mutant for mutant in plan.mutants if not quick or mutant.name in plan.quick]
    needed = {(mutant.style, mutant.scenario) for mutant in mutants}
    scenarios = sorted({scenario for _, scenario in needed}) if quick else plan.scenarios

    def check(kind: str, master: str, style: str, scenario: str, symptom: str = "") -> Check:
        rig = (virtual_rig or plan.rig)(master, style, scenario, quick)
        assert rig, f"{scenario} does not apply to {master} in the style {style}"
        return Check(f"{bus} {kind} {style if master == REFERENCE else master} {scenario}",
                     scenario, rig, "passed" if master == REFERENCE else "failed", symptom)

    styles = [style for style in plan.styles if not (is_virtual and style.endswith("on-cable"))]
    everything = {(style, scenario) for style, scenario in in_rotation(styles, scenarios, rotate)
                  if plan.rig(REFERENCE, style, scenario, quick)}
    for style, scenario in sorted(needed if quick or virtual_rig else needed | everything):
        yield check("reference", REFERENCE, style, scenario)
    for mutant in mutants:
        yield check("mutant", mutant.name, mutant.style, mutant.scenario, mutant.symptom)
    null_masters = [master for master in plan.null_masters if not quick or master in plan.quick]
    for master, scenario in in_rotation(null_masters, scenarios, rotate):
        yield check("null", master, plan.styles[0], scenario)


def batches_of(checks: list[Check], is_virtual: bool) -> list[list[Check]]:
    """Each batch is one run of encsim. The long ones come first."""
    shared: dict[Rig | Check, list[Check]] = {}
    for check in checks:
        shared.setdefault(check.rig if is_virtual or check.rig.left_on_cable else check,
                          []).append(check)
    rows = [row[start:start + MOST_IN_A_ROW] for row in shared.values()
            for start in range(0, len(row), MOST_IN_A_ROW)]
    return sorted(rows, key=len, reverse=True)


def real_time_prefix() -> tuple[str, ...]:
    """The runs need their CPU on time. Not by chrt: one that starts would stall all others."""
    priority = ("nice", "-n", "-10")
    refused = subprocess.run([*priority, "true"], capture_output=True).stderr
    return (*(() if refused else priority), str(ROOT / "scripts/in-private-network"))


def command_of(batch: list[Check], mode: Mode, scratch: pathlib.Path) -> list[str]:
    rig = batch[0].rig
    options, master = ([word.replace("{scratch}", str(scratch)) for word in words]
                       for words in (rig.options, rig.master))
    command = [ENCSIM, "test", *(str(path_of(check.scenario)) for check in batch),
               "--json", str(scratch / "report.json"), *options]
    if mode.is_virtual:
        return [*command, "--virtual", *(("--master-delay", "1 s") if rig.starts_late else ()),
                "--", *master]
    command.append("--verbose")
    if rig.left_on_cable:
        return [sys.executable, str(HERE / "on_cable.py"),
                json.dumps({"veth": rig.veth, "master": master, "command": command})]
    return [*command, "--", *(("sh", "-c", 'sleep 1; exec "$@"', "sh") if rig.starts_late else ()),
            *master]


def run_encsim(batch: list[Check], mode: Mode, scratch: pathlib.Path) -> list[Result]:
    report, log = scratch / "report.json", scratch / "log"
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(MODULE_PATH),
                   "PYTHONPYCACHEPREFIX": str(mode.folder / "bytecode"),
                   "PYTHONDONTWRITEBYTECODE": "", "PYTHONUNBUFFERED": ""}
    with open(log, "w") as output:
        subprocess.run([*mode.prefix, *command_of(batch, mode, scratch)], stdout=output,
                       stderr=output, stdin=subprocess.DEVNULL, env=environment)
    if not report.exists() or not report.stat().st_size:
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


def run_batch(batch: list[Check], mode: Mode) -> dict[Check, Result]:
    """Returns the verdict, the line of a failure and the objection of each. The logs are kept."""
    results = {}
    for tries_left in reversed(range(1 if mode.is_virtual else TRIES)):
        scratch = pathlib.Path(tempfile.mkdtemp(dir=mode.folder))
        again = []
        for check, result in zip(batch, run_encsim(batch, mode, scratch), strict=True):
            if result["verdict"] == "error" and tries_left:
                again.append(check)
                continue
            reason = objection(check, result)
            results[check] = {"verdict": result["verdict"], "objection": reason,
                              "line": result.get("failure", {}).get("line")}
            print(f"WRONG {check.title}: {reason}\n      see {scratch}/log\n" if reason
                  else f"ok    {check.title}\n", end="", flush=True)
        if not (batch := again):
            break
    return results


def run_checks(checks: list[Check], mode: Mode) -> dict[Check, Result]:
    with ThreadPoolExecutor(mode.jobs) as pool:
        parts = pool.map(lambda batch: run_batch(batch, mode), batches_of(checks, mode.is_virtual))
        results = {check: result for part in parts for check, result in part.items()}
    wrong = count_wrong(results)
    print(f"{len(checks) - wrong} right, {wrong} wrong in "
          f"{'virtual' if mode.is_virtual else 'real'} time")
    return results


def count_wrong(results: dict[Check, Result]) -> int:
    return sum(bool(result["objection"]) for result in results.values())


def count_differences(virtual: dict[Check, Result], real: dict[Check, Result]) -> int:
    """A failure must come at the same line too."""
    def outcome(result: Result) -> str:
        return result["verdict"] + (f" at line {result['line']}" if result["line"] else "")

    different = [check for check in virtual if outcome(virtual[check]) != outcome(real[check])]
    for check in different:
        print(f"DIFFERENT {check.title}: {outcome(virtual[check])} in virtual time, "
              f"{outcome(real[check])} in real time")
    print(f"{len(virtual) - len(different)} agree, {len(different)} differ")
    return len(different)


def habit_table(plans: dict[str, Plan]) -> str:
    habits: dict[str, list[str]] = {}
    for plan in plans.values():
        for mutant in plan.mutants:
            habits.setdefault(mutant.scenario, []).append(mutant.habit)
    return "\n| The master | Fails |\n|---|---|\n" + "".join(
        f"| {'. '.join(habits[scenario])}. | `{scenario}` |\n" for scenario in sorted(habits))


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/test-mutants", description=__doc__)
    add, add_mode = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("pattern", nargs="?", default="",
        help="a regular expression for the titles of the checks to run")
    add_mode("--real", action="store_true",
             help="in real time, with the masters that stay on the cable")
    add_mode("--quick", action="store_true", help="a few in real time, which no load can spoil")
    add_mode("--compare", action="store_true",
             help="in virtual and in real time; the verdicts must agree")
    add("--rotate", action="store_true",
        help="all mutants, but for each scenario only one more sound style and one null master")
    add("--list", action="store_true", help="prints the titles, and runs nothing")
    add("--table", action="store_true", help="prints the habits for the manual")
    add("--jobs", type=int, help="runs side by side (default: 1 for each core, in real time 4)")
    add("--timing", choices=("instant", "typical", "slow"),
        help="the encoders' response times (default: the library's)")
    add("--seed", help="of the bench, and of the master's jitter in virtual time")
    return parser


def choose_checks(arguments: argparse.Namespace) -> list[Check]:
    more = tuple(word for name in ("timing", "seed") if getattr(arguments, name)
                 for word in (f"--{name}", getattr(arguments, name)))
    is_virtual = not arguments.real and not arguments.quick
    return [replace(check, rig=replace(check.rig, options=check.rig.options + more))
            for bus, plan in load_plans().items()
            for check in checks_of(bus, plan, arguments.quick, is_virtual, arguments.rotate)
            if re.search(arguments.pattern, check.title)]


def count_problems(checks: list[Check], arguments: argparse.Namespace, folder: pathlib.Path) -> int:
    cores = len(os.sched_getaffinity(0))
    virtual, real = {}, {}
    if not arguments.real and not arguments.quick:
        virtual = run_checks(checks, Mode(True, arguments.jobs or cores, folder))
    if arguments.real or arguments.quick or arguments.compare:
        real = run_checks(checks, Mode(False, arguments.jobs or 4 * cores, folder,
                                       real_time_prefix()))
    return (count_wrong(virtual) + count_wrong(real)
            + (count_differences(virtual, real) if arguments.compare else 0))


def main() -> int:
    parser = make_parser()
    arguments = parser.parse_args()
    if arguments.table:
        print(habit_table(load_plans()))
        return 0
    checks = choose_checks(arguments)
    if not checks:
        parser.error(f"no check's title matches '{arguments.pattern}'; see --list and --real")
    if arguments.list:
        print("\n".join(check.title for check in checks))
        return 0
    folder = pathlib.Path(tempfile.mkdtemp(prefix="encsim-mutants-"))
    if count_problems(checks, arguments, folder):
        return 1
    shutil.rmtree(folder)
    return 0


if __name__ == "__main__":
    sys.exit(main())
