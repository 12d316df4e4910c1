"""Runs one scenario with a master's command in virtual time."""
import json
import pathlib
import sys

from harness import ENCSIM, encsim

BUILD = pathlib.Path(ENCSIM).parent
PYTHON = [sys.executable, "-B", "-S"]
ENCODER = "devices: {left: {model: hengstler-ac58}}\n"
NODE = "devices: {node: {model: baumer-eb360-mt, node: 1}}\n"
BOTH = "devices: {left: {model: hengstler-ac58}, node: {model: baumer-eb360-mt, node: 1}}\n"
UNTIL_EXIT = "steps: [wait: {exit: 0, within: 100 s}]\n"


def run_virtual(folder, scenario, command, *options, **keywords):
    """Returns the scenario's result, with encsim's exit status as "status"."""
    (folder / "scenario.yaml").write_text(scenario)
    done = encsim("test", "scenario.yaml", "--virtual", "--json", "report.json", *options, "--",
                  *command, cwd=folder, **keywords)
    assert (folder / "report.json").exists(), done.stderr
    result, = json.loads((folder / "report.json").read_text())["scenarios"]
    return {**result, "status": done.returncode}


def lines_of(result):
    """The master's lines, as pairs of the time and the text."""
    return [(float(time), text)
            for time, text in (line.strip().split(" ", 1) for line in result["output"])]
