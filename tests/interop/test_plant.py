"""A plant model as the shaft. The expected motions are the closed forms of fmu/rotor.c."""
import csv
import json
import math
import pathlib
import re
import signal
import socket
import struct
import sys

import pytest

from control_client import Control
from fmu_files import FAILURES, description, write_fmu
from harness import ROOT, encsim, eventually, free_port
from web_client import Web

TURN = 2 * math.pi
ENCODER = {"left": {"model": "hengstler-ac58", "sensor": "ideal"}}
LOGICAL_WRITE = struct.pack("<HBBIHHxhH", 0x100F, 11, 0, 0x100, 3, 0, -14, 0)  # -14 to 101h
both_versions = pytest.mark.parametrize("version", [2, 3])


@pytest.fixture(autouse=True)
def unpacked(tmp_path, monkeypatch):
    """Where FMUs are unpacked. Nothing may be left there, and no process either."""
    folder = tmp_path / "tmp 100%"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert list(folder.iterdir()) == []
    assert processes_with(folder) == []


def processes_with(folder):
    found = []
    for process in pathlib.Path("/proc").glob("[0-9]*"):
        try:
            if (process / "comm").read_text() == "encsim-fmu\n" and \
                    bytes(folder) in (process / "environ").read_bytes():
                found.append(process)
        except OSError:
            pass
    return found


def plant(**keys):
    return {"plant": {"fmu": "rotor.fmu", "output": "drum.phi",
                      **{key.replace("_", "-"): value for key, value in keys.items()}}}


def write_scenario(folder, *steps, name="plant.yaml", **keys):
    scenario = {"version": 1, "devices": ENCODER, "steps": steps, **keys}
    (folder / name).write_text(json.dumps({key: value for key, value in scenario.items() if value}))
    return folder / name


def motion(scenario, device="left", master=()):
    """The shaft's angle in radians and its speed in radians a second, by the millisecond."""
    record = scenario.with_suffix(".csv")
    result = encsim("test", "--virtual", scenario, "--record", record, *master)
    assert result.returncode == 0, result.stdout + result.stderr
    with open(record) as file:
        return {round(1000 * float(row["time_s"])): (TURN * float(row["true_rev"]),
                                                     TURN * float(row["true_rpm"]) / 60)
                for row in csv.DictReader(file) if row["device"] == device}


def positions(status):
    return {shaft["name"]: shaft["position_rev"] for shaft in status["shafts"]}


def run_in_real_time(scenario, *arguments):
    return encsim("test", scenario, "--ethercat", f"udp:127.0.0.1:{free_port(socket.SOCK_DGRAM)}",
                  "--budget", "100s", *arguments)


@both_versions
def test_the_shaft_follows_the_model_until_a_motion_takes_it_back(tmp_path, version):
    write_fmu(tmp_path / "rotor.fmu", version, experiment='startTime="5"')
    rows = motion(write_scenario(
        tmp_path, {"sleep": "20 ms"},
        plant(parameters={"J": "5000 kg cm2", "b": 2, "load": "1 Nm", "drum.phi": "90 deg",
                          "failure": FAILURES.index("crash"), "failure_time": 5.3},
              inputs={"torque": 21}),
        {"sleep": "200 ms"}, {"move": {"speed": "0 rpm", "over": "100 ms"}}, {"sleep": "200 ms"}))

    def exact(t):
        return math.pi / 2 + 10 * (t - (1 - math.exp(-4 * t)) / 4), 10 * (1 - math.exp(-4 * t))

    assert rows[19] == (0, 0)
    for ms in range(21, 221):
        assert rows[ms][0] == pytest.approx(exact((ms - 20) / 1000)[0], abs=1e-7)
        assert rows[ms][1] == pytest.approx(exact((ms - 20) / 1000)[1], abs=1e-3)
    assert rows[400] == pytest.approx((exact(0.2)[0] + exact(0.2)[1] * 0.05, 0), abs=1e-4)


@pytest.mark.parametrize("keys, attributes", [
    ({}, {"experiment": 'stepSize="0.01"'}),
    ({"step": "0.7 ms"}, {}),
    ({}, {"solver": 'fixedInternalStepSize="3e-5"', "experiment": 'stepSize="100"'}),
    ({"output": "drum.w", "step": "10 ms"}, {})])
def test_the_shaft_is_smooth_between_the_models_steps(tmp_path, keys, attributes):
    write_fmu(tmp_path / "rotor.fmu", **attributes)
    rows = motion(write_scenario(tmp_path, plant(inputs={"torque": 100}, **keys),
                                 {"sleep": "100 ms"}))
    for ms in range(11, 100):
        assert rows[ms] == pytest.approx((50 * (ms / 1000) ** 2, ms / 10), abs=1e-4)


@both_versions
def test_each_shaft_has_its_own_model_and_units(tmp_path, version):
    write_fmu(tmp_path / "rotor.fmu", version, {"resources/offset": "-56"})
    outputs = {"a": ({"output": "gradians"}, -50 * TURN / 400),
               "b": ({"output": "steps", "scale": "1/4 rad"}, -12.5),
               "c": ({"output": "echo", "scale": "-2 rad/s"}, 1)}
    scenario = write_scenario(
        tmp_path, *(plant(shaft=name, parameters={"j": 2, "J": 7}, inputs={"in": 3}, **keys)
                    for name, (keys, _) in outputs.items()),
        {"sleep": "10 ms"}, {"status": {}}, shafts={name: {} for name in outputs})
    result = encsim("test", "--virtual", scenario, "--json", tmp_path / "result.json")
    assert result.returncode == 0, result.stdout + result.stderr
    status = json.loads((tmp_path / "result.json").read_text())["scenarios"][0]["statuses"][0]
    for name, (_, radians) in outputs.items():
        assert TURN * positions(status)[name] == pytest.approx(radians)


def test_a_value_may_have_another_prefix_than_its_variable(tmp_path):
    cases = [("N", "5 kN", 5000), ("kg", "250 g", 0.25), ("N.m", "2 kNm", 2000),
             ("MN.m", "3 kNm", 0.003), ("mN.m", "3 N m", 3000), ("m/s", "200 mm/s", 0.2),
             ("kg.m2", "5 g m2", 0.005), ("mm", "2 m", 2000)]
    for number, (unit, _, _) in enumerate(cases):
        write_fmu(tmp_path / f"{number}.fmu", more={"modelDescription.xml": description(3).replace(
            'name="in"', f'name="in" unit="{unit}"')})
    rows = motion(write_scenario(tmp_path, *(
        step for number, (_, text, _) in enumerate(cases) for step in (
            plant(fmu=f"{number}.fmu", output="echo", scale="1 rev", inputs={"in": text}),
            {"sleep": "2 ms"}))))
    assert [rows[2 * number + 1][0] / TURN for number in range(len(cases))] == \
        pytest.approx([value for _, _, value in cases])


def test_a_position_is_met_at_its_time_with_the_shortest_delay(tmp_path):
    write_fmu(tmp_path / "rotor.fmu")
    rows = motion(write_scenario(
        tmp_path, plant(parameters={"load": -200}, delay="250 us", max_lag="0 s",
                        inputs={"torque": {"ethercat": 0x100, "type": "i16", "scale": "0.01 Nm"}}),
        {"wait": {"position": "1.001 rad", "tolerance": "0 rad", "within": "1 s"}},
        {"move": {"speed": "0 rpm"}}, {"sleep": "5 ms"}))
    assert rows[104][0] == pytest.approx(100 * 0.10025 ** 2)  # the next point of the grid


def test_the_example_of_the_guide(tmp_path):
    """The built-in master turns the drive at 600 rpm, and the drive's torque lifts the load."""
    guide = (ROOT / "docs/guides/plant.md").read_text()
    example = re.search(r"(?s)```yaml\n(version: 1.*?)```", guide)[1]
    write_fmu(tmp_path / "hoist.fmu")
    (tmp_path / "line.xml").symlink_to(ROOT / "scenarios/line/example-line.xml")
    (tmp_path / "hoist.yaml").write_text(example)
    rows = motion(tmp_path / "hoist.yaml", "encoder")
    assert rows[5] == (0, 0)
    assert max(speed for _, speed in rows.values()) == pytest.approx(10 * TURN, rel=0.03)
    assert rows[max(rows)][1] == 0
    assert motion(tmp_path / "hoist.yaml", "encoder") == rows


def test_a_masters_own_process_moves_the_model_in_virtual_time(tmp_path):
    """Its one frame comes after 10.1 ms. The torque acts for the timeout of 100 ms."""
    frame = b"\xff" * 12 + b"\x88\xa4" + LOGICAL_WRITE.ljust(46, b"\0")
    master = ("import socket, sys, time; cable = socket.socket(socket.AF_PACKET, socket.SOCK_RAW); "
              f"cable.bind((sys.argv[1], 0)); time.sleep(0.0101); cable.send({frame}); "
              "time.sleep(9)")
    write_fmu(tmp_path / "rotor.fmu")
    rows = motion(write_scenario(
        tmp_path, plant(inputs={"torque": {"ethercat": 0x101, "type": "i16", "scale": "10 Nm"}}),
        {"sleep": "300 ms"}), master=("--", sys.executable, "-I", "-c", master))
    first_ms = min(ms for ms, (_, speed) in rows.items() if speed != 0)
    assert rows[first_ms + 51][1] - rows[first_ms + 1][1] == pytest.approx(-140 * 0.05, abs=1e-4)
    assert rows[299][1] == pytest.approx(-140 * 0.1, abs=1e-4)
    assert first_ms > 12


def test_set_points_arrive_in_real_time(tmp_path, simulator):
    port, bus_port = free_port(socket.SOCK_DGRAM), free_port(socket.SOCK_DGRAM)
    write_fmu(tmp_path / "rotor.fmu")
    sources = {"a": {"udp": f"127.0.0.1:{port}", "scale": 2},
               "b": {"ethercat": 0x100, "byte": 1, "type": "i16", "scale": 0.5}}
    running = simulator(write_scenario(
        tmp_path, *(plant(shaft=name, output="echo", scale="1 rev", max_lag="1 min", step="10 ms",
                          inputs={"in": {**source, "on-timeout": "hold"}})
                    for name, source in sources.items()), shafts={name: {} for name in sources}),
        "--ethercat", f"udp:127.0.0.1:{bus_port}", "--control", "sim.sock")
    control = Control(tmp_path / "sim.sock")

    def have_arrived():
        sender.sendto(b"1.5", ("127.0.0.1", port))
        sender.sendto(LOGICAL_WRITE, ("127.0.0.1", bus_port))
        return positions(control.do(status={})) == {"shaft": 0, "a": 3, "b": -7}

    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        eventually(have_arrived, "the set-points")
    assert running.stop() == 0, running.log()


@pytest.mark.parametrize("version, failure, time, message", [
    (2, "crash", 0.05, "it has crashed (Aborted); its last lines: the rope has snapped"),
    (3, "crash", 0, "it has crashed (Aborted); its last lines: the rope has snapped"),
    (3, "exit", 0.05, "it has exited with 7; its last lines: the rope has snapped"),
    (2, "error", 0.0499, "DoStep has returned 'error' at the model's time 0.04975 s; its last "
                         "lines: the rope has snapped | no solution after 50 tries"),
    (3, "error", 0, "ExitInitializationMode has returned 'error' at the model's time 0 s; its last "
                    "lines: the rope has snapped | no solution after 50 tries"),
    (3, "nan", 0.0499, "its output drum.phi is nan at the model's time 0.05 s"),
    (2, "terminate", 0.05, "it has ended its simulation"),
    (3, "terminate", 0.05, "it has ended its simulation"),
    (3, "hang", 0.05, "it hangs: ")])
def test_a_model_that_fails_is_an_error_of_its_scenario_alone(tmp_path, version, failure, time,
                                                              message):
    write_fmu(tmp_path / "rotor.fmu", version)
    step = plant(parameters={"failure": FAILURES.index(failure), "failure_time": time},
                 timeout="300 ms" if failure == "hang" else "1 min")
    write_scenario(tmp_path, step, {"sleep": "100 ms"}, name="a.yaml")
    write_scenario(tmp_path, {"sleep": "1 ms"}, name="b.yaml")
    result = encsim("test", "--virtual", "a.yaml", "b.yaml", "--json", "out.json", cwd=tmp_path)
    first, second = json.loads((tmp_path / "out.json").read_text())["scenarios"]
    assert (result.returncode, first["verdict"], second["verdict"]) == (3, "error", "passed")
    assert f"a.yaml:1: the FMU rotor.fmu: {message}" in first["reason"]


@pytest.mark.parametrize("failure", ["slow", "hang"])
def test_a_model_that_falls_behind_real_time_is_an_error(tmp_path, failure):
    write_fmu(tmp_path / "rotor.fmu")
    result = run_in_real_time(write_scenario(
        tmp_path, plant(parameters={"failure": FAILURES.index(failure), "failure_time": 0.01}),
        {"sleep": "20 s"}))
    assert result.returncode == 3
    assert "fallen behind by more than its 'max-lag' of 100 ms" in result.stdout


def test_a_failure_is_not_the_masters_while_the_model_is_late(tmp_path):
    write_fmu(tmp_path / "rotor.fmu")
    result = run_in_real_time(write_scenario(
        tmp_path, plant(parameters={"failure": FAILURES.index("hang"), "failure_time": 0.01},
                        max_lag="1 min"),
        {"expect": {"state": "op", "within": "50 ms"}}))
    assert result.returncode == 3 and "it was late by up to" in result.stdout


def test_run_does_not_get_ready_with_a_library_that_cannot_be_loaded(tmp_path):
    write_fmu(tmp_path / "rotor.fmu", 2, {"binaries/linux64/rotor.so": "text"})
    result = encsim("run", write_scenario(tmp_path, plant()),
                    "--ethercat", f"udp:127.0.0.1:{free_port(socket.SOCK_DGRAM)}")
    assert (result.returncode, result.stdout) == (3, "")
    assert "cannot load its library: binaries/linux64/rotor.so" in result.stderr


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_the_model_has_nothing_of_ours_and_ends_with_us(tmp_path, simulator, unpacked, number):
    write_fmu(tmp_path / "rotor.fmu")
    step = plant(parameters={"failure": FAILURES.index("hang"), "failure_time": 0.01},
                 max_lag="1 min")
    running = simulator(write_scenario(tmp_path, step),
                        "--ethercat", f"udp:127.0.0.1:{free_port(socket.SOCK_DGRAM)}")
    eventually(lambda: len(processes_with(unpacked)) == 3, "supervisor, model and its child")
    for process in processes_with(unpacked):
        status = (process / "status").read_text()
        assert "CapPrm:\t0000000000000000" in status and "NoNewPrivs:\t1" in status
        assert sorted(fd.name for fd in (process / "fd").iterdir()) == ["0", "1", "2"]
    running.stop(number)
    if number == signal.SIGKILL:
        eventually(lambda: not processes_with(unpacked), "the end of the model")


def test_no_client_can_start_a_model(tmp_path, simulator, unpacked):
    write_fmu(tmp_path / "rotor.fmu")
    web = Web(simulator, "--control", "sim.sock")
    control = Control(tmp_path / "sim.sock")
    for step in plant(), {"do": [plant()]}, {"repeat": {"times": 1, "steps": [plant()]}}:
        for reply in control.ask(step), web.ask("POST", "/api/step", json.dumps(step)):
            assert "only a scenario file can start one" in reply["error"]
    assert list(unpacked.iterdir()) == []
