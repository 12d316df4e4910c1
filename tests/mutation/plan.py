"""What a bus gives the runner. Each file NAME_plan.py in this folder has a Plan called PLAN."""
import pathlib
import re
import sys
from dataclasses import dataclass
from typing import Callable, Optional

ROOT = pathlib.Path(__file__).resolve().parents[2]
LIBRARY = ROOT / "scenarios"
REFERENCE = "reference"
MODULE_PATH = [str(ROOT / folder)
               for folder in ("docs/examples", "tests/mutation", "tests/interop")]

# Null masters for any bus. They send nothing, and ignore their arguments.
IDLE_MASTERS = {
    "does-nothing": ("sh", "-c", "exec sleep 3600"),
    "only-prints-alarm": ("sh", "-c", "echo alarm; exec sleep 3600"),
    "keeps-printing-alarm": (sys.executable, "-S", "-c",
                             "import time\nwhile True: print('alarm'); time.sleep(0.1)")}


@dataclass(frozen=True)
class Rig:
    """How one master is put to `encsim test` in real time. The runner adds --virtual.

    `{scratch}` in any word stands for an empty folder.
    """
    options: tuple[str, ...]  # of `encsim test`: ports and parameters
    master: tuple[str, ...]   # its command
    # Started once, before encsim. Scenarios with equal rigs then share the master.
    left_on_cable: bool = False
    veth: Optional[tuple[str, str]] = None  # a pair to make for such a master
    starts_late: bool = False


@dataclass(frozen=True)
class Mutant:
    name: str
    habit: str     # for the table in docs/development/library-tests.md
    scenario: str  # which must fail it, such as "cabling/cable-pulled"
    symptom: str   # a regular expression for "EXPECTED; HAPPENED" of that failure
    style: str     # in which the reference must pass that scenario


@dataclass(frozen=True)
class Plan:
    scenarios: list[str]
    styles: list[str]        # the null masters run in the first
    mutants: list[Mutant]
    null_masters: list[str]
    quick: list[str]         # the mutants and null masters that CI also runs in real time
    # rig(master, style, scenario, quick), or None if the scenario does not apply. `master` is
    # REFERENCE or one of the names above. With `quick`, no load may change the verdict.
    rig: Callable[[str, str, str, bool], Optional[Rig]]
    # In its place in virtual time, if all masters of `rig` are left on the cable. To save time, the
    # reference then runs only in the mutants' scenarios.
    virtual_rig: Optional[Callable[[str, str, str, bool], Optional[Rig]]] = None


def path_of(scenario: str) -> pathlib.Path:
    return LIBRARY / f"{scenario}.yaml"


def tags_of(scenario: str) -> set[str]:
    line = re.search(r"^tags: \[(.*)\]", path_of(scenario).read_text(), re.M)
    return set(line[1].split(", ")) if line else set()


def first_stimulus(path: pathlib.Path) -> int:
    """The line of the first step that does more than wait for a sound start."""
    return next(number for number, line in enumerate(path.read_text().splitlines(), 1)
                if re.match(r" +- (?!do: \$(start|stay-quiet|node-runs|node-turns"
                            r"|position-start))", line))


def scenarios_tagged(tag: str, without: str = "") -> list[str]:
    """Those in position/ need a master with variables, and come only under their own tag. Those in
    line/ are examples for a user's own program."""
    names = sorted(f"{path.parent.name}/{path.stem}" for path in LIBRARY.glob("*/*.yaml")
                   if path.parent.name == tag or path.parent.name not in ("position", "line"))
    return [name for name in names if tag in tags_of(name) and without not in tags_of(name)]


def python_command(module: str, *arguments: str) -> tuple[str, ...]:
    """Runs its main(). Unlike a script, a module is compiled only once.

    A run is too short to need the garbage collector.
    """
    program = f"import gc; gc.disable(); import {module}; {module}.main()"
    return (sys.executable, "-S", "-c", program, *arguments)


def settings(parameters: dict[str, str]) -> tuple[str, ...]:
    return tuple(word for name, value in parameters.items()
                 for word in ("--set", f"{name}={value}"))
