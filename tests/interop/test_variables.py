"""Steps on a PLC's variables, against servers that this test controls."""
import contextlib
import json
import struct
import subprocess
import sys
import threading
import time

import pytest

from harness import ENCSIM, PATIENCE, ROOT, encsim, eventually, free_port
from plc_servers import AdsServer, ModbusServer

VARIABLES = {"bFlag": ("BOOL", False), "bGo": ("BOOL", False), "nCount": ("DINT", -5),
             "nBig": ("ULINT", 2**64 - 1), "rReal": ("REAL", 0.1), "rAngle": ("LREAL", 0.0),
             "sText": ("STRING(80)", "run")}
GO = "{set: {variable: bGo, value: true}}"


@pytest.fixture
def plc():
    with AdsServer(VARIABLES) as server:
        yield server


def arguments(tmp_path, url, *scenarios):
    """A loaded host must not change a verdict, so the budget and the link's timeout are long."""
    for number, steps in enumerate(scenarios):
        (tmp_path / f"s{number}.yaml").write_text(
            "devices: {e: {model: baumer-eb360-mt}}\nsteps:\n"
            + "".join(f"  - {step}\n" for step in steps))
    patient = url if "timeout=" in url else url + ("&" if "?" in url else "?") + "timeout=20s"
    return ["test", *(f"s{number}.yaml" for number in range(len(scenarios))), "--can", "slcan:p",
            "--budget", "1 h", "--json", "r.json", "--plc", patient]


def results(tmp_path):
    return json.loads((tmp_path / "r.json").read_text())["scenarios"]


def run(tmp_path, url, *steps, more=()):
    done = encsim(*arguments(tmp_path, url, steps), *more, cwd=tmp_path)
    return done, results(tmp_path)[0] if done.returncode != 2 else None


@contextlib.contextmanager
def on_go(plc, action):
    """Runs the action once the scenario has set bGo."""
    thread = threading.Thread(target=lambda: eventually(lambda: plc["bGo"], "bGo") and action())
    thread.start()
    yield
    thread.join()


@pytest.mark.parametrize("keys, holds", [
    ("bFlag, equals: false", True), ("bFlag, equals: TRUE", False),
    ("nCount, equals: -5", True), ("nCount, above: -5", False),
    ("nCount, above: -5.5, below: 0", True),
    ("nBig, equals: 0xFFFFFFFFFFFFFFFF", True), ("nBig, above: 18446744073709551614", True),
    ("nBig, below: 18446744073709551615", False),
    ("rReal, equals: 0.1", True), ("rReal, above: 0.1", False),
    ("sText, equals: run", True), ("sText, equals: Run", False), ("sText, below: stop", True)])
def test_each_type_is_compared_exactly(tmp_path, plc, keys, holds):
    _, result = run(tmp_path, plc.url, f"expect: {{variable: {keys}}}")
    assert result["verdict"] == ("passed" if holds else "failed")


@pytest.mark.parametrize("step, message", [
    ("expect: {variable: bNone, equals: true, never: 1 s}", "bNone"),
    ("expect: {variable: nCount, equals: yes}", "nCount"),
    ("set: {variable: nCount, value: 3000000000}", "3000000000"),
    ("expect: {variable: bFlag, follows: shaft, scale: 1 deg, tolerance: 1 deg}", "a number"),
    ("expect: {variable: nCount}", "either 'equals'"),
    ("expect: {variable: rAngle, follows: axis, scale: 1 deg, tolerance: 1 deg}", "axis"),
    ("expect: {variable: rAngle, follows: shaft, scale: 1 deg, tolerance: 1 rpm}", "tolerance"),
    ("expect: {variable: rAngle, follows: shaft, scale: 1 deg, tolerance: 1 deg, offset: auto}",
     "use it with 'for'"),
    ("expect: {variable: rAngle, follows: shaft, scale: 1 deg, tolerance: 1 deg, offset: kept}",
     "an earlier step with 'offset: auto'")])
def test_an_error_in_a_step_ends_the_run_before_the_first_step(tmp_path, plc, step, message):
    done, _ = run(tmp_path, plc.url, GO, step)
    assert done.returncode == 2 and "s0.yaml:4:" in done.stderr and message in done.stderr
    assert not plc["bGo"]


def test_set_with_for_puts_the_old_value_back(tmp_path, plc):
    _, result = run(
        tmp_path, plc.url, "set: {variable: nCount, value: 1, for: 1 h}",
        "set: {variable: nCount, value: 2, for: 50 ms}",
        "expect: {variable: nCount, equals: -5, within: 25 s}",
        "set: {variable: sText, value: stop, for: 1 h}", "expect: {variable: sText, equals: stop}",
        "set: {variable: rReal, value: 2.5}")
    assert result["verdict"] == "passed"
    assert (plc["nCount"], plc["sText"], plc["rReal"]) == (-5, "run", 2.5)


def test_a_reaction_time_lies_within_its_uncertainty(tmp_path, plc):
    """The scenario's write and our own give the two ends of the true time."""
    def react():
        time.sleep(0.15)
        plc["bFlag"] = True

    with on_go(plc, react):
        done, result = run(tmp_path, plc.url, GO,
                           "expect: {variable: bFlag, equals: true, within: 25 s}")
    expectation = result["expectations"][0]
    assert expectation["reaction_after"] == "the set step" and "plus or minus" in done.stdout
    assert expectation["reaction_s"] + expectation["reaction_uncertainty_s"] >= 0.15


def test_never_sees_a_change_and_meanwhile_acknowledges(tmp_path, plc):
    with on_go(plc, lambda: plc.__setitem__("bFlag", True)):
        _, result = run(tmp_path, plc.url, "expect: {variable: bFlag, equals: true, never: 25 s, "
                        f"meanwhile: {GO}}}")
    assert result["verdict"] == "failed" and result["failure"]["happened"] == "it was true"


@pytest.mark.parametrize("trouble", ["close", "silent"])
def test_a_lost_link_is_an_error_and_the_next_scenario_connects_again(tmp_path, plc, trouble):
    command = arguments(tmp_path, plc.url + "&timeout=2s",
                        [GO, "expect: {variable: bFlag, equals: true, never: 25 s}"],
                        ["expect: {variable: bFlag, equals: false}"])
    with subprocess.Popen([ENCSIM, *command], cwd=tmp_path, stdout=subprocess.PIPE,
                          text=True) as process:
        eventually(lambda: plc["bGo"], "bGo")
        plc.misbehave = trouble
        assert "ERROR" in process.stdout.readline()
        plc.misbehave = None
        assert process.wait(PATIENCE) == 3
    assert [one["verdict"] for one in results(tmp_path)] == ["error", "passed"]
    assert plc.url in results(tmp_path)[0]["reason"]


def test_a_step_goes_on_after_an_online_change(tmp_path, plc):
    def change():
        plc.online_change()
        plc["nCount"] = 7

    with on_go(plc, change):
        _, result = run(tmp_path, plc.url, GO,
                        "expect: {variable: nCount, equals: 7, within: 25 s}")
    assert result["verdict"] == "passed"


FOLLOWS = "expect: {variable: rAngle, follows: shaft, for: 100 ms, "


@pytest.mark.parametrize("value, keys, verdict", [
    (3690.4, "scale: 1 deg, tolerance: 0.5 deg", "passed"),
    (3690.6, "scale: 1 deg, tolerance: 0.5 deg", "failed"),
    (90, "scale: 1 deg, tolerance: 0.5 deg", "failed"),
    (90, "scale: 1 deg, tolerance: 0.5 deg, modulo: 360 deg", "passed"),
    (-270.4, "scale: 1 deg, tolerance: 0.5 deg, modulo: 360 deg", "passed"),
    (-41984, "scale: -1/4096 rev, tolerance: 0.01 deg", "passed"),
    (9226, "scale: 1/2.5 deg, tolerance: 0.5 deg", "passed"),
    (11.25, "scale: 1 rev, tolerance: 1 deg, offset: 1 rev", "passed"),
    (77, "scale: 1 deg, tolerance: 0.5 deg, offset: auto", "passed"),
    (float("nan"), "scale: 1 deg, tolerance: 0.5 deg, offset: auto", "failed"),
    (0, "scale: 1 rpm, tolerance: 1 rpm", "passed"),
    (2, "scale: 1 rpm, tolerance: 1 rpm", "failed")])
def test_a_value_is_compared_with_a_shaft_at_10_25_rev(tmp_path, plc, value, keys, verdict):
    plc["rAngle"] = value
    _, result = run(tmp_path, plc.url, "set: {position: 10.25 rev}", "sleep: 5 ms",
                    FOLLOWS + keys + "}")
    assert result["verdict"] == verdict, result.get("failure")


@pytest.mark.parametrize("steps, keys, verdict", [
    (["move: {speed: 60 rpm}"], "offset: auto", "failed"),
    (["move: {speed: 60 rpm}"], "lag: 5 s", "passed"),
    (["move: {speed: 60 rpm}", "sleep: 100 ms"], "lag: 50 ms", "failed"),
    ([FOLLOWS + "scale: 1 deg, tolerance: 1 deg, offset: auto}", "set: {position: 1 rev}",
      "sleep: 5 ms"], "offset: kept", "failed"),
    ([FOLLOWS + "scale: 1 deg, tolerance: 1 deg, offset: auto}", "set: {position: 1 rev}",
      "sleep: 5 ms"], "offset: auto", "passed")])
def test_a_value_that_stands_still_while_the_shaft_moves(tmp_path, plc, steps, keys, verdict):
    last = FOLLOWS.replace("100 ms", "1 s") + f"scale: 1 deg, tolerance: 1 deg, {keys}}}"
    assert run(tmp_path, plc.url, *steps, last)[1]["verdict"] == verdict


def test_a_lag_that_hides_the_whole_modulo_gives_no_verdict(tmp_path, plc):
    _, result = run(tmp_path, plc.url, "move: {speed: 600 rpm}", "sleep: 150 ms",
                    FOLLOWS + "scale: 1 deg, tolerance: 1 deg, modulo: 360 deg, lag: 5 s}")
    assert result["verdict"] == "error" and "any value of rAngle would fit" in result["reason"]


def test_a_read_long_after_the_deadline_does_not_pass_follows(tmp_path, plc):
    def answer_late():
        plc.misbehave = lambda response: time.sleep(0.3) or response
        (tmp_path / "slow").touch()

    with on_go(plc, answer_late):
        _, result = run(tmp_path, plc.url, GO, "wait: {command: [test, -e, slow]}",
                        "expect: {variable: rAngle, follows: shaft, scale: 1 deg, "
                        "tolerance: 1 deg, within: 10 ms}")
    assert result["verdict"] == "error" and "not known whether" in result["reason"]


@pytest.mark.parametrize("time_key, verdict", [("", "failed"), (", within: 25 s", "passed")])
def test_only_within_accepts_a_pulse_that_is_over(tmp_path, plc, time_key, verdict):
    _, result = run(
        tmp_path, plc.url, "set: {variable: nCount, value: 1}", "sleep: 5 ms",
        "expect: {variable: nCount, equals: 1}", GO, "expect: {variable: bGo, equals: true}",
        *(f"wait: {{variable: nCount, equals: {value}, every: 1 h, "
          f"meanwhile: {{set: {{variable: nCount, value: {value}}}}}}}" for value in (2, 3)),
        f"expect: {{variable: nCount, equals: 2{time_key}}}")
    assert result["verdict"] == verdict


def test_the_first_step_waits_for_a_plc_that_has_just_fallen_silent(tmp_path, plc):
    command = arguments(tmp_path, plc.url + "&timeout=2s", [
        "expect: {command: [touch, connected]}", "wait: {command: [test, -e, silent]}", GO,
        "expect: {variable: bGo, equals: true, within: 25 s}"])
    with subprocess.Popen([ENCSIM, *command], cwd=tmp_path) as process:
        eventually((tmp_path / "connected").exists, "the first step")
        plc.misbehave = "silent"
        (tmp_path / "silent").touch()
        time.sleep(1)
        plc.misbehave = None
        assert process.wait(PATIENCE) == 0


def test_a_sweep_keeps_the_folder_of_a_bridge(tmp_path):
    folder = tmp_path / "a $b"
    folder.mkdir()
    (folder / "bridge.sh").write_text(
        """while read -r _; do echo '{"ok": true, "values": [{"value": 1}]}'; done""")
    (folder / "s.yaml").write_text(
        "plc: bridge:sh bridge.sh\ndevices: {e: {model: baumer-eb360-mt}}\n"
        "steps: [{sleep: 1 ms}, {expect: {variable: x, equals: 1}}]")
    done = encsim("sweep", folder / "s.yaml", "--random", "1", "--faults", "1", "--longest", "10ms",
                  "--kinds", "link-down", "--can", "slcan:p", "--budget", "1 h", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr


def test_modbus_registers_take_a_type_and_a_word_order(tmp_path):
    with ModbusServer() as server:
        server["holding:1"], server["holding:0"] = struct.unpack(">HH", struct.pack(">f", -1.5))
        _, result = run(
            tmp_path, server.url, "set: {variable: 'coil:3', value: true}",
            "expect: {variable: 'holding:0', type: f32, word-order: low-first, equals: -1.5}",
            "set: {variable: 'holding:4', type: i32, value: -2}")
        assert result["verdict"] == "passed"
        assert (server["coil:3"], server["holding:4"], server["holding:5"]) == (1, 0xFFFF, 0xFFFE)
        done, _ = run(tmp_path, server.url, "set: {variable: 'input:3', value: 1}")
        assert done.returncode == 2 and "s0.yaml:3:" in done.stderr


SERVER = """
import socket, sys, time
time.sleep(0.3)
with socket.create_server(("127.0.0.1", int(sys.argv[1]))) as server:
    link = server.accept()[0]
    for _ in range(int(sys.argv[2])):
        request = link.recv(12)
        link.send(request[:4] + bytes([0, 4, request[6], 1, 1, 0]))
sys.exit(1)
"""


@pytest.mark.parametrize("answers, never, verdict", [(10**9, "50 ms", "passed"),
                                                     (3, "25 s", "failed")])
def test_the_plc_may_be_the_master_that_encsim_starts(tmp_path, answers, never, verdict):
    port = free_port()
    _, result = run(tmp_path, f"modbus://127.0.0.1:{port}",
                    f"expect: {{variable: 'coil:0', equals: true, never: {never}}}",
                    more=["--", sys.executable, "-c", SERVER, port, answers])
    assert result["verdict"] == verdict


def test_variables_are_plotted_and_their_names_stay_text(tmp_path):
    with AdsServer({"a<b>": ("INT", 3)}) as server:
        run(tmp_path, server.url, "expect: {variable: a<b>, equals: 3, for: 50 ms}",
            more=["--html", "r.html"])
    page = (tmp_path / "r.html").read_text()
    assert "<p>a&#60;b&#62;</p><svg class=\"curves\"" in page and "a<b>" not in page
    assert "variable_plots" not in results(tmp_path)[0]


def test_without_a_plc(tmp_path):
    (tmp_path / "s.yaml").write_text(f"devices: {{e: {{model: baumer-eb360-mt}}}}\nsteps: [{GO}]")
    (tmp_path / "t.yaml").write_text("parameters: {name: }\nneeds: name\n"
                                     "steps: [{expect: {variable: $name, equals: 1}}]")
    assert encsim("check", tmp_path).returncode == 0
    encsim("test", tmp_path, "--virtual", "--json", tmp_path / "r.json")
    assert [(one["verdict"], one["reason"]) for one in results(tmp_path)] == [
        ("skipped", "line 2 uses a variable of the PLC, and --virtual has no PLC"),
        ("skipped", "it needs the parameter name, which is empty")]
    done = encsim("test", "s.yaml", "--can", "slcan:p", cwd=tmp_path)
    assert done.returncode == 2 and "s.yaml:2: this step needs a PLC" in done.stderr


def test_the_control_socket_cannot_write(tmp_path, plc, simulator):
    simulator("--can", "slcan:p", "--device", "baumer-eb360-mt", "--control", "c", "--plc", plc.url)
    done = encsim("ctl", "--control", tmp_path / "c", GO)
    assert done.returncode == 2 and "only a scenario file" in done.stdout + done.stderr
    assert not plc["bGo"]


def test_the_guide_quotes_its_structured_text():
    block = (ROOT / "docs/examples/encoder_watch.st").read_text()
    assert block in (ROOT / "docs/guides/plc-tools.md").read_text()
