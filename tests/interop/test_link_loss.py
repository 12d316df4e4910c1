"""--link-loss: what the neighbours of encsim see while its slave at that end is cut off."""
import contextlib
import itertools
import os
import signal
import subprocess

import pytest

from control_client import Control
from ethercat_client import Cable, Master, build, take_apart
from harness import ENCSIM, PATIENCE, encsim, eventually, ip
from test_runner import ON_ETHERCAT, run, write

ACURO = "hengstler-ac58"
ANY_HOST = ("--budget", "1h")
CUTS = [({"fault": {"kind": "link-down"}}, {"clear": {}}),
        ({"power": {"state": "off"}}, {"power": {"state": "on"}})]
WARNING = "there are slaves ahead of encsim"
INDEX, WORKING_COUNTER = 17, 28
NO_NET_ADMIN = ["setpriv", "--bounding-set=-net_admin"]

# DL status of a real controller.
INSIDE_A_LINE, AT_THE_END = 0x5A33, 0x5613


def flags(interface):
    line = subprocess.check_output(["ip", "-o", "link", "show", interface], text=True)
    return line[line.index("<") + 1:line.index(">")].split(",")


class NumberingMaster(Master):
    """It skips a late answer to an earlier frame."""

    def ask(self, command, data, timeout=PATIENCE, **address):
        index = len(self.cable.frames) % 256
        self.cable.send(build(command, data, idx=index, **address))
        while (answer := self.cable.receive(timeout))[INDEX] != index:
            pass
        return take_apart(answer)

    def count_if_answered(self):
        with contextlib.suppress(TimeoutError):
            return self.ask("BRD", bytes(2), 0.2, adp=0, ado=0)[0]
        return None


@pytest.mark.parametrize("mode, status", [("carrier", AT_THE_END), ("reflect", INSIDE_A_LINE),
                                          ("silent", None)])
def test_a_slave_ahead_keeps_its_frames(simulator, veth, tmp_path, mode, status):
    first, second = veth(), veth()
    ahead = simulator("--ethercat", f"{first.near},{second.far}", "--device", ACURO)
    ours = simulator("--ethercat", second.near, "--device", ACURO, "--link-loss", mode,
                     "--control", "c")
    master, control = NumberingMaster(first.far), Control(tmp_path / "c")

    def await_count(count):
        eventually(lambda: master.count_if_answered() == count, f"{count} slaves")

    for cut, mend in CUTS:
        await_count(2)
        control.do(**cut)
        if mode == "carrier":
            eventually(lambda: "UP" not in flags(second.near), "the interface to go down")
        await_count(1 if status else None)
        if status:
            assert master.slave(0).read(0x0110, 2) == status.to_bytes(2, "little")
        control.do(**mend)
    await_count(2)
    assert ours.stop() == 0
    assert (ours.log().count(WARNING), ahead.log().count(WARNING)) == (mode == "silent", 0)


def test_reflect_changes_nothing_and_leaves_other_frames(simulator, veth, tmp_path):
    pair = veth()
    simulator("--ethercat", pair.near, "--device", ACURO, "--link-loss", "reflect",
              "--control", "c")
    Control(tmp_path / "c").do(power={"state": "off"})
    cable = Cable(pair.far)
    frame = build("BRD", b"\x12\x34", adp=7, ado=0)
    cable.send(frame[:12] + b"\x08\x06" + frame[14:])
    for sent in frame, frame[:30]:
        cable.send(sent)
        assert cable.receive() == sent


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGQUIT, signal.SIGKILL])
def test_both_interfaces_come_up_again_however_encsim_ends(veth, tmp_path, number):
    names = [veth().near, veth().near]
    write(tmp_path, "s.yaml", ["power: {state: off}"], ON_ETHERCAT)
    with subprocess.Popen([ENCSIM, "run", "s.yaml", "--ethercat", ",".join(names), "--link-loss",
                           "carrier"], cwd=tmp_path, stdout=subprocess.PIPE,
                          start_new_session=True) as process:
        try:
            eventually(lambda: all("UP" not in flags(name) for name in names), "both to go down")
        finally:
            os.killpg(process.pid, number)
        process.communicate(timeout=PATIENCE)
    assert all("LOWER_UP" in flags(name) for name in names)


def test_carrier_is_down_between_scenarios_and_no_trouble(veth, tmp_path):
    pair = veth()
    look = f"ip -o link show {pair.near}"
    steps = ["wait: {output: LOWER_UP}", "fault: {kind: link-down}",
             f"wait: {{command: '{look} | grep -q \"state DOWN\"'}}", "clear: {}",
             f"wait: {{command: '{look} | grep -q LOWER_UP'}}"]
    for name in "ab":
        write(tmp_path, f"all/{name}.yaml", steps, ON_ETHERCAT)
    process = run(tmp_path, "all", "--ethercat", pair.near, "--link-loss", "carrier", *ANY_HOST,
                  "--", "sh", "-c", f"trap '{look} >>between; exit' TERM; {look}; sleep 99 & wait")
    assert process.verdicts == ["passed"] * 2, process.stdout + process.stderr
    assert (tmp_path / "between").read_text().count("state DOWN") == 2
    assert "LOWER_UP" in flags(pair.near)


@pytest.mark.parametrize("command", [["test", "a.yaml", "b.yaml", "c.yaml"],
                                     ["sweep", "a.yaml", "--vary", "n=1..3", "--points", "3"]])
def test_reflect_returns_each_frame_once_through_a_whole_run(veth, tmp_path, command):
    pair = veth()
    for name in "abc":
        write(tmp_path, f"{name}.yaml", ["wait: {command: 'test -e goes-on'}",
                                         "expect: {state: op, never: $n ms}"],
              "parameters: {n: 1}\n" + ON_ETHERCAT)
    cable, frame = Cable(pair.far), build("BRD", bytes(2), adp=0, ado=0)
    answers = []
    # The master's command ends slowly, so that there is time between the scenarios.
    with subprocess.Popen([*NO_NET_ADMIN, ENCSIM, *command, "--ethercat", pair.near, "--link-loss",
                           "reflect", *ANY_HOST, "--", "sh", "-c",
                           "trap 'sleep 0.1; exit' TERM; touch started; sleep 99 & wait"],
                          cwd=tmp_path) as process:
        eventually((tmp_path / "started").exists, "the first scenario")
        for number in itertools.count():
            cable.send(frame + number.to_bytes(4, "little"))
            answers += arrived(cable)
            if answers:
                (tmp_path / "goes-on").touch()
            if process.poll() is not None:
                break
    assert process.returncode == 0
    assert [int.from_bytes(one[-4:], "little") for one in answers] == list(range(len(answers)))
    assert {one[WORKING_COUNTER] for one in answers} == {0, 1}


def arrived(cable):
    frames = []
    with contextlib.suppress(TimeoutError):
        while True:
            frames.append(cable.receive(0.003))
    return frames


def test_a_link_that_returns_slowly_is_not_laid_on_the_master(veth, tmp_path):
    pair = veth()
    write(tmp_path, "s.yaml", [
        "power: {state: off}",
        f"wait: {{command: 'ip link show {pair.near} | grep -q \"state DOWN\"'}}",
        f"wait: {{command: ip link set {pair.far} down}}", "power: {state: on}",
        f"wait: {{command: 'ip link show {pair.near} | grep -q NO-CARRIER'}}",
        "expect: {state: op, within: 100 ms}"], ON_ETHERCAT)
    process = run(tmp_path, "s.yaml", "--ethercat", pair.near, "--link-loss", "carrier", *ANY_HOST)
    assert process.verdicts == ["error"] and "came back too slowly" in process.stdout


def test_a_missing_cable_is_still_trouble(veth, tmp_path):
    pair = veth()
    ip("link", "set", pair.far, "down")
    write(tmp_path, "s.yaml", ["power: {state: off}", "expect: {state: op, never: 1 ms}"],
          ON_ETHERCAT)
    process = run(tmp_path, "s.yaml", "--ethercat", pair.near, "--link-loss", "carrier", *ANY_HOST)
    assert process.verdicts == ["error"] and "had no carrier" in process.stdout


@pytest.mark.parametrize("port, mode, prefix, status, text", [
    ("{}", "carrier", NO_NET_ADMIN, 3, "needs CAP_NET_ADMIN"),
    ("{}", "carier", [], 2, "carrier"),
    ("nowhere0", "reflect", [], 3, "there is no interface 'nowhere0'"),
    ("udp:127.0.0.1:34980", "reflect", [], 2, "--link-loss acts on a NIC")])
def test_what_cannot_work_is_refused(veth, port, mode, prefix, status, text):
    result = encsim("run", "--device", ACURO, "--ethercat", port.format(veth().near), "--link-loss",
                    mode, "--duration", "1ms", prefix=prefix)
    assert result.returncode == status and text in result.stderr
