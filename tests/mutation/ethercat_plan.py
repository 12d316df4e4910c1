"""How the EtherCAT masters are put to the library."""
from dataclasses import dataclass
from typing import Optional

from ethercat_mutants import MUTANTS, NULL_MASTERS
from plan import (IDLE_MASTERS, REFERENCE, Mutant, Plan, Rig, path_of, python_command,
                  scenarios_tagged, settings, tags_of)

ACURO, SENDIX = "hengstler-ac58", "kuebler-5868"


@dataclass(frozen=True)
class Style:
    options: str  # of ethercat_master.py
    clock: str    # in the scenarios tagged dc
    always_sync0: bool = False
    left_on_cable: bool = False
    model: str = ACURO
    starts_late: bool = False


LATCHED = "--alarm latched --acknowledge-file {scratch}/acknowledge"
STYLES = {
    "line": Style("--alarm line --recovery init", "write"),
    "late": Style("--alarm line --recovery acknowledge", "read", model=SENDIX, starts_late=True),
    "level": Style("--alarm level --recovery rescan", "write", always_sync0=True),
    "latched": Style(f"{LATCHED} --recovery init", "read"),
    "level-on-cable": Style("--alarm level --recovery acknowledge", "read", always_sync0=True,
                            left_on_cable=True),
    "latched-on-cable": Style(f"{LATCHED} --restart-on-acknowledge --recovery rescan", "write",
                              left_on_cable=True),
}

# Short, since a bad master uses them up.
TIMES = {"cycle-time": "10 ms", "start-time": "6 s", "give-up-time": "4 s", "recovery-time": "6 s",
         "diagnosis-time": "2 s", "quiet-time": "700 ms"}
MASTERS_TIMES = "--state-timeout 1.5"

# It misses a diagnosis, so no stall of the host matters.
QUICK = ["IgnoresEmergencies"]
PATIENT_MASTERS_TIMES = "--cycle 0.05 --fatal-frames 1200 --sdo-timeout 60 --state-timeout 60"


def quick_times(master: str) -> dict[str, str]:
    """What must come has a minute. What cannot come is hardly waited for."""
    return {"start-time": "60 s", "reaction-time": "60 s", "quiet-time": "200 ms",
            "diagnosis-time": "60 s" if master == REFERENCE else "2 s"}


def levels(prefix: str, address: int) -> dict[str, str]:
    return {prefix + name: f'{{outputs: {address:#x}, data: "{bit:02X}", mask: "{bit:02X}"}}'
            for name, bit in (("alarm", 1), ("warning", 2), ("recovered", 4))}


def signals(style: Style, has_twins: bool) -> dict[str, str]:
    """The parameters that say how the master shows its state."""
    if "--alarm line" in style.options:
        return {"reference-alarm": "{output: '^alarm: encoder 1'}"} if has_twins else {}
    parameters = levels("", 0x1000) | levels("encoder-", 0x1002 if has_twins else 0x1001)
    if has_twins:
        parameters |= levels("reference-", 0x1001)
    if "--alarm latched" in style.options:
        parameters["acknowledge"] = "{expect: {command: [touch, '{scratch}/acknowledge']}}"
    return parameters


def rig(master: str, style_name: str, scenario: str, quick: bool) -> Optional[Rig]:
    style, tags = STYLES[style_name], tags_of(scenario)
    model = SENDIX if "acuro" not in tags else ACURO if "sendix" not in tags else style.model
    has_twins = "twins.yaml" in path_of(scenario).read_text()
    other = SENDIX if model == ACURO else ACURO
    parameters = {**(quick_times(master) if quick else TIMES), **signals(style, has_twins)}
    if "cycle-time:" not in path_of(scenario).read_text():
        parameters.pop("cycle-time", None)
    if {"acuro", "sendix"} <= tags:
        parameters["ethercat-model"] = model
    if has_twins:
        parameters["reference-model"] = other
    words = [
        *(python_command("ethercat_master") if master == REFERENCE
          else IDLE_MASTERS.get(master) or python_command("ethercat_mutants", master)),
        *style.options.split(), *(PATIENT_MASTERS_TIMES if quick else MASTERS_TIMES).split(),
        *(["--encoder", other] if has_twins else []), "--encoder", model,
        "--clock", style.clock if style.always_sync0 or "dc" in tags else "none"]
    options = (*settings(parameters), *(("--budget", "1 h") if quick else ()))
    if style.left_on_cable:
        return Rig(("--ethercat", "near", *options), (*words, "far"), True, ("far", "near"))
    return Rig(("--veth", *options), tuple(words), starts_late=style.starts_late)


PLAN = Plan(
    scenarios=scenarios_tagged("ethercat", without="canopen"),
    styles=list(STYLES),
    mutants=[Mutant(part.__name__, part.__doc__, part.scenario, part.symptom, part.style)
             for part in MUTANTS],
    null_masters=[*IDLE_MASTERS, *(master.__name__ for master in NULL_MASTERS)],
    quick=QUICK,
    rig=rig)
