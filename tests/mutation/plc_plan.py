"""The reference masters of both buses as PLCs: on the cable, with a latched alarm on Modbus.

One style runs the whole library. The others differ from it only in the position.
In virtual time, encsim starts the PLC for each scenario, and reads it less often to save CPU time.
"""
from dataclasses import replace
from functools import partial
from typing import Optional

import canopen_plan
import ethercat_plan
from modbus_image import ACKNOWLEDGE_COIL, PORT
from plan import REFERENCE, Plan, Rig, python_command, scenarios_tagged, settings, tags_of
from plc_programs import COUNTS_PER_TURN, MUTANTS, STYLES

POSITION_SCENARIOS = scenarios_tagged("position")
ACKNOWLEDGE = f"{{set: {{variable: 'coil:{ACKNOWLEDGE_COIL}', value: true, for: 50 ms}}}}"

# The mutant fails at rest, and a false alarm of a stalled master is acknowledged there. The masters
# keep their time-outs, as they must notice that the power is off.
QUICK = ["Signed"]
PATIENT_MASTERS = {"ethercat": ("--cycle", "0.03"), "canopen": ("--sdo-timeout", "60000")}
QUICK_PARAMETERS = {"start-time": "60 s", "reaction-time": "60 s", "recovery-time": "60 s",
                    "position-follows-a-creep": "[]", "position-lag": "1 ms", "off-time": "1 ms"}


def coils(prefix: str, first: int) -> dict[str, str]:
    return {prefix + name: f"{{variable: 'coil:{first + number}', equals: true}}"
            for number, name in enumerate(("alarm", "warning", "recovered"))}


def rig(master: str, style: str, scenario: str, quick: bool,
        base_style: str = "latched-on-cable", interval: str = "10ms") -> Optional[Rig]:
    has_position = scenario in POSITION_SCENARIOS
    if style != "counts" and not has_position:
        return None
    bus = "canopen" if "canopen" in tags_of(scenario) else "ethercat"
    plan = canopen_plan if bus == "canopen" else ethercat_plan
    base = plan.rig(REFERENCE, base_style, scenario, False)
    arguments = base.master[len(python_command("")):]
    command = (*python_command("plc_master", style if master == REFERENCE else master, bus),
               *arguments,
               *(PATIENT_MASTERS[bus] if quick else ()))
    parameters = {**coils("", 0), "acknowledge": ACKNOWLEDGE}
    if base.master.count("--encoder") == 2:
        parameters |= coils("reference-", 3) | coils("encoder-", 6)
    elif bus == "ethercat":
        parameters |= coils("encoder-", 3)
    if has_position:
        parameters |= {"position": "holding:0", "position-lag": "250 ms",
                       **STYLES[style].parameters, **(QUICK_PARAMETERS if quick else {})}
    if has_position and bus == "canopen":
        parameters["position-turns"] = str((1 << 32) // COUNTS_PER_TURN)
    return replace(base, master=command, options=(
        *base.options, *settings(parameters), *(("--budget", "1 h") if quick else ()),
        "--plc", f"modbus://127.0.0.1:{PORT}?interval={interval}&timeout=60s"))


PLAN = Plan(scenarios=ethercat_plan.PLAN.scenarios + canopen_plan.PLAN.scenarios
            + POSITION_SCENARIOS,
            styles=list(STYLES), mutants=MUTANTS, null_masters=[], quick=QUICK, rig=rig,
            virtual_rig=partial(rig, base_style="latched", interval="100ms"))
