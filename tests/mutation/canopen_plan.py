"""How the CANopen reference master and its mutants are put to the library."""
from dataclasses import dataclass
from typing import Optional

from canopen_mutants import MUTANTS, NULL_MASTERS
from plan import (IDLE_MASTERS, REFERENCE, Mutant, Plan, Rig, path_of, python_command,
                  scenarios_tagged, settings, tags_of)

PORT = "{scratch}/can.pty"
BUDGET_MS = 150  # a shorter stall of encsim is no fault to the master, and a longer one is an error


@dataclass(frozen=True)
class Style:
    options: str  # of the master
    model: str = "eb360"
    node: int = 1
    levels: bool = False
    left_on_cable: bool = False
    starts_late: bool = False


STYLES = {
    "line": Style("--preset each-start --safeguard-cycle-time 33 --sdo-timeout 100"),
    "line-late": Style("--preset each-start --safeguard-cycle-time 80 --guarding", "eam580rs",
                       node=5, starts_late=True),
    "level": Style("--reset node --safeguard-cycle-time 80", "eam580rs", levels=True),
    "latched": Style("--latch --restart-on-acknowledge --guarding", levels=True, starts_late=True),
    "level-on-cable": Style("", levels=True, left_on_cable=True),
    "latched-on-cable": Style("--latch --restart-on-acknowledge --reset node", levels=True,
                              left_on_cable=True),
}

# The runs mostly wait, so the times are as short as the reference master allows.
SHORT_TIMES = {"start-time": "6 s", "give-up-time": "4 s", "recovery-time": "5 s",
               "diagnosis-time": "1500 ms", "quiet-time": "700 ms", "run-time": "1500 ms"}

LEVELS = {
    "alarm": "{command: [test, -e, '{scratch}/alarm']}",
    "warning": "{command: [test, -e, '{scratch}/warning', -o, -e, '{scratch}/alarm']}",
    "recovered": "{command: [test, -e, '{scratch}/running']}",
    "safety-time": "300 ms",  # a command is tried every 100 ms
}
ACKNOWLEDGE = {"acknowledge": "{expect: {command: [touch, '{scratch}/acknowledge']}}"}

# It is caught by a frame's content, so no stall of the host matters.
QUICK = ["takes-short-pdos"]
PATIENT_MASTER = "--latency 60000 --sdo-timeout 60000"


def quick_times(master: str) -> dict[str, str]:
    """What must come has a minute. What cannot come is not waited for."""
    reaction = "60 s" if master == REFERENCE else "200 ms"
    return {"start-time": "60 s", "quiet-time": "200 ms", "reaction-time": reaction,
            "safety-time": reaction}


def rig(master: str, style_name: str, scenario: str, quick: bool) -> Optional[Rig]:
    style, tags = STYLES[style_name], tags_of(scenario)
    both_buses = "ethercat" in tags
    tags |= {"eam580rs", "safety"} if both_buses else set()
    model = style.model if style.model in tags else ({"eb360", "eam580rs"} & tags).pop()
    reference = "canopen_and_ethercat_master" if both_buses else "canopen_master"
    program = (python_command(reference) if master == REFERENCE
               else IDLE_MASTERS.get(master) or python_command("canopen_mutants", master))
    command = [*program, PORT, "--model", model, "--node", str(style.node),
               *style.options.split(),
               *(PATIENT_MASTER if quick else f"--latency {BUDGET_MS}").split(),
               *(f"--{tag}" for tag in ("safety", "guarding") if tag in tags)]
    parameters = {"node": str(style.node), **(quick_times(master) if quick else SHORT_TIMES)}
    if {"eb360", "eam580rs"} <= tags:
        parameters["canopen-model"] = f"baumer-{model}-mt"
    if master == REFERENCE and not quick:
        parameters["start-time"] = "30 s"  # costs nothing, and Python starts slowly on a busy host
    if "run-time:" not in path_of(scenario).read_text():
        parameters.pop("run-time", None)
    if style.levels:
        command += ["--panel", "{scratch}"]
        parameters |= LEVELS
    if "--latch" in command:
        parameters |= ACKNOWLEDGE
    ports, veth = ["--can", f"slcan:{PORT}"], None
    if both_buses and style.left_on_cable:
        veth = "encsim0", "master0"
        ports += ["--ethercat", veth[0]]
        command += ["--ethercat", veth[1]]
    elif both_buses:
        ports += ["--veth"]
        command += ["--ethercat", "{ethercat}"]
    return Rig((*ports, "--budget", "1 h" if quick else f"{BUDGET_MS} ms", *settings(parameters)),
               tuple(command), style.left_on_cable, veth, style.starts_late)


PLAN = Plan(scenarios_tagged("canopen"), list(STYLES), [Mutant(*one) for one in MUTANTS],
            [*IDLE_MASTERS, *NULL_MASTERS], QUICK, rig)
