"""The example line under a master that does only what the line's ENI file says."""
import contextlib
import time

import pytest

from control_client import Control
from eni_files import download
from eni_player import Player, Refused
from harness import PATIENCE, ROOT, eventually

EXAMPLE = ROOT / "scenarios/line/example-line.xml"
INIT, OP = 1, 8


@pytest.fixture
def line(simulator, veth, tmp_path):
    """Starts encsim with one file, and returns a player of that or another file, and a control."""
    with contextlib.ExitStack() as stack:
        def start(*arguments, simulated=EXAMPLE, played=None):
            pair = veth()
            running = simulator("--ethercat", pair.near, "--control", tmp_path / "control",
                                *(arguments or ("--eni", simulated)))
            stack.callback(running.finish)
            return (stack.enter_context(contextlib.closing(one)) for one in (
                Player(pair.far, played or simulated, PATIENCE), Control(tmp_path / "control")))

        yield start


def changed(tmp_path, *replacements):
    text = EXAMPLE.read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new, 1)
    (tmp_path / "changed.xml").write_text(text)
    return tmp_path / "changed.xml"


def cycle_until(player, probe, what):
    eventually(lambda: player.run(1) or probe(), what)


def test_it_reaches_op_and_init_twice_and_a_pause_of_the_host_does_no_harm(line):
    player, _ = line()
    for pause in 0, 0.3:
        player.start()
        time.sleep(pause)
        player.run(50)
        assert player.states() == [OP] * 5
        player.stop()
        assert player.states() == [INIT] * 5


def test_a_scenario_sets_inputs_and_sees_outputs(line, tmp_path):
    (tmp_path / "relay.yaml").write_text(f"""
version: 1
eni: {EXAMPLE}
steps:
  - wait: {{device: slave3, state: op, within: 60 s}}
  - set: {{device: slave2, object: "6020h:01", value: 1}}
  - wait: {{device: slave3, object: "7010h:01", equals: 1, within: 60 s}}
  - expect: {{device: slave3, object: "7000h:01", equals: 0, within: 60 s}}
  - set: {{device: slave2, object: "6000h:01", value: 1}}
  - wait: {{device: slave3, state: init, within: 60 s}}
""")
    player, _ = line("relay.yaml")

    def inputs():
        return [player.get(f"Inputs.Input {number}.Input") for number in (1, 2, 3, 4)]

    player.start()
    cycle_until(player, lambda: any(inputs()), "an input")
    player.run(20)
    assert inputs() == [0, 0, 1, 0]
    player.set("Relays.Relay 2.Output", 1)
    cycle_until(player, lambda: inputs() == [1, 0, 1, 0], "the scenario's answer to the relay")


@pytest.mark.parametrize("device, states, wrong", [
    ("slave2", [OP, None, None, OP, OP], [("relays", 0, 1), ("inputs", 0, 1), ("states", 3, 5)]),
    ("slave4", [OP, OP, OP, None, None], [("drive and encoder", 0, 4), ("states", 3, 5)]),
    ("slave5", [OP, OP, OP, OP, None], [("drive and encoder", 3, 4), ("states", 4, 5)])])
def test_a_cut_cable_cuts_off_what_lies_behind_it(line, device, states, wrong):
    player, control = line()
    player.start()
    control.do(fault={"kind": "link-down", "device": device})
    assert eventually(player.cycle, "a wrong working counter") == wrong
    assert player.states() == states


def test_complete_access_in_segments_and_the_ip_settings(line, tmp_path):
    values = "".join(f"{value:02x}000000" for value in range(1, 101))
    player, control = line(simulated=changed(
        tmp_path, ("<Protocol>CoE", "<Protocol>EoE</Protocol><Protocol>CoE"),
        ("<InitCmd><Transition>PS</Transition><Comment>clear the assignment",
         download(0x8000, 0, "6400" + values, CompleteAccess=1) +
         "<InitCmd><Transition>PS</Transition><Comment>clear the assignment")))
    player.start()
    assert player.done["IP settings"] == 1
    control.do(expect={"device": "slave4", "object": "8000h:64", "equals": 100, "within": "20 s"})


@pytest.mark.parametrize("old, new, message", [
    ("<Cnt>4</Cnt>", "<Cnt>6</Cnt>", "wrong working counters in SAFEOP"),
    ("<Cnt>1</Cnt>", "<Cnt>2</Cnt>", "Coupler: .*working counter 1, not 2"),
    ("<Index>7186</Index>", "<Index>12345</Index>", "Drive: .*abort 06020000h")])
def test_the_player_notices_a_line_that_differs_from_its_file(line, tmp_path, old, new, message):
    player, _ = line(played=changed(tmp_path, (old, new)))
    with pytest.raises(Refused, match=message):
        player.start()


def test_the_player_notices_a_wrong_vendor(line, tmp_path):
    player, _ = line(played=changed(tmp_path, ("<Data>00c0e500<", "<Data>01c0e500<")))
    player.patience = 1
    with pytest.raises(Refused, match="Coupler: .*reads 00c0e500, not 01c0e500"):
        player.start()
