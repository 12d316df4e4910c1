"""How the master of a drive and its mutants are put to the library."""
from axis_master import MUTANTS
from plan import IDLE_MASTERS, Mutant, Plan, Rig, python_command, scenarios_tagged, settings

STYLE = "line"
TIMES = {"start-time": "6 s", "recovery-time": "3 s", "quiet-time": "700 ms"}


def rig(master: str, style: str, scenario: str, quick: bool) -> Rig:
    return Rig(("--veth", *settings(TIMES)),
               IDLE_MASTERS.get(master) or python_command("axis_master", master))


PLAN = Plan(
    scenarios=scenarios_tagged("drive"),
    styles=[STYLE],
    mutants=[Mutant(master.__name__, master.__doc__, scenario, symptom, STYLE)
             for master, scenario, symptom in MUTANTS],
    null_masters=list(IDLE_MASTERS),
    quick=[],
    rig=rig)
