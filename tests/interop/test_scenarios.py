"""Scenario files, traces, set-points over UDP and --record, with the real program."""
import csv
import math
import re
import socket

import pytest

from harness import ROOT, encsim, eventually, free_port

LIBRARY = sorted((ROOT / "scenarios").glob("physics/*.yaml"))
ONE_DEVICE = "devices:\n  a: {model: baumer-eb360-mt, sensor: ideal}\n"
PLAY = ONE_DEVICE + "steps:\n  - play: {file: trace.csv}\n"
TRACE = "time [s],position [deg]\n0,0\n0.05,22.5\n0.1,90\n"


def rows_of(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def run(folder, scenario, *arguments):
    (folder / "s.yaml").write_bytes(scenario if isinstance(scenario, bytes) else scenario.encode())
    return encsim("run", "s.yaml", "--can", "slcan:can.pty", "--record", "out.csv", "--duration",
                  "0.1s", *arguments, cwd=folder)


def record(folder, scenario, *arguments):
    result = run(folder, scenario, *arguments)
    assert result.returncode == 0, result.stderr
    return rows_of(folder / "out.csv")


@pytest.mark.parametrize("path", LIBRARY, ids=lambda path: path.stem)
def test_each_example_of_the_physics_runs(path):
    result = encsim("demo", path, "--duration", "0.5s")
    assert result.returncode == 0, result.stderr
    assert re.search(r"state=(OP|operational) position=\d", result.stdout)


@pytest.mark.parametrize("mode", [(), ("--realtime",)])
def test_the_record_holds_true_and_reported_values_on_its_grid(tmp_path, mode):
    rows = record(tmp_path, "devices: {a: {model: baumer-eb360-mt, sensor: ideal, latency: 1 ms}}\n"
                  "steps: [sleep: 90 ms, power: {device: a, state: off}]",
                  "--rpm", 60, "--start", "2rev", "--record-period", "10ms", *mode)
    assert [float(row["time_s"]) for row in rows] == [i / 100 for i in range(11)]
    row = rows[8]
    assert (row["device"], float(row["true_rev"]), float(row["true_rpm"])) == ("a", 2.08, 60)
    assert int(row["position"]) == math.floor(2.079 * 16384)
    assert int(row["speed"]) == pytest.approx(16384, abs=20)
    assert float(row["error_arcsec"]) == pytest.approx(-1296, abs=20)
    assert rows[9]["position"] == ""


def test_one_seed_gives_one_record_and_another_gives_another(tmp_path):
    scenario = "devices: {a: {model: baumer-eb360-mt}}"
    first, again, other = (record(tmp_path, scenario, "--seed", seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_record_can_be_played_as_a_trace(tmp_path):
    first = record(tmp_path, ONE_DEVICE + "steps: [oscillate: {amplitude: 1 rev, frequency: 7 Hz}]")
    (tmp_path / "out.csv").rename(tmp_path / "trace.csv")
    for played, row in zip(record(tmp_path, PLAY), first, strict=True):
        assert float(played["true_rev"]) == pytest.approx(float(row["true_rev"]), abs=1e-8)


def test_a_record_never_replaces_the_trace_that_is_played(tmp_path):
    (tmp_path / "out.csv").write_text(TRACE)
    result = run(tmp_path, PLAY.replace("trace.csv", "./out.csv"))
    assert result.returncode == 2 and "is being played" in result.stderr
    assert (tmp_path / "out.csv").read_text() == TRACE


def test_the_shaft_follows_a_plant_model_and_stops_without_it(simulator, tmp_path):
    port = free_port(socket.SOCK_DGRAM)
    (tmp_path / "s.yaml").write_text(
        ONE_DEVICE + f"steps: [follow: {{udp: '127.0.0.1:{port}', scale: 1 rpm, timeout: 0.5 s}}]")
    running = simulator("s.yaml", "--can", "slcan:can.pty", "--record", "out.csv")

    def speeds():
        return [row["true_rpm"] for row in rows_of(tmp_path / "out.csv")]

    with socket.socket(type=socket.SOCK_DGRAM) as plant:
        for datagram in b"123.5\n", b"", b"nan", b"12 apples", b"1e99", bytes(1400):
            plant.sendto(datagram, ("127.0.0.1", port))
    eventually(lambda: "123.5000" in speeds(), "the speed")
    running.wait_for_log("shaft: the set-point has stopped coming")
    eventually(lambda: speeds()[-2] == "0.0000", "the stop")


@pytest.mark.parametrize("trace", [
    TRACE.encode("utf-16"),
    TRACE.replace("\n", "\r\n").encode("utf-8-sig"),
    "Prüfstand 3\n\nZeit (ms);Winkel (°)\n0;0\n50;22,5\n;\n100;90\n".encode("cp1252"),
    b'"t/ms","torque [Nm]","x/rev"\n"0","1","0"\n"50","1","0,0625"\n"100","1","0,25"',
    b"Time\tAngle\ns\trad\n7\t0\n7.05\t3.926990817E-1\n7.1\t1.570796327\n",
], ids=range(5))
def test_traces_as_people_save_them(tmp_path, trace):
    (tmp_path / "trace.csv").write_bytes(trace)
    rows = record(tmp_path, PLAY)
    assert [float(rows[i]["true_rev"]) for i in (50, 100)] == pytest.approx([0.0625, 0.25])


def test_a_scenario_as_windows_saves_it(tmp_path):
    text = "Name: Prüfung\r\nDevices:\r\n  a: {Model: Baumer-EB360-MT, latency: 5 µs}\r\n" \
           "Steps:\r\n  - Move: {Speed: 600RPM}\r\n"
    for encoding in "utf-16", "cp1252", "utf-8-sig":
        assert record(tmp_path, text.encode(encoding))[100]["true_rev"] == "1.000000000"


@pytest.mark.parametrize("trace, line, cause", [
    (TRACE + "0.09,91\n", 5, "the time runs backwards"),
    (TRACE + "\n0.1,91\n", 6, "the time stands still"),
    (TRACE + "0.2,ninety\n", 5, "'ninety' is not a number"),
    (TRACE + "0.2\n", 5, "fewer cells"),
    (TRACE + "0,2,91,5\n", 5, "more cells"),
    (TRACE + "0.2,1e12\n", 5, "would pass 1000000 rpm"),
    ("t [s];x [deg]\n0;0,5\n1;1.200\n", 3, "one decimal mark"),
    ("time,position\n0,0\n1,1\n", 1, "with their units"),
    ("t [s],x [rev]\n0,0\n", 2, "two rows or more"),
    ("t [s],x [0.1 deg]\n0,0\n1,1\n", 1, "with their units"),
    ("t (10 ms),x [deg]\n0,0\n1,1\n", 1, "with their units"),
], ids=range(11))
def test_a_mistake_in_a_trace_names_its_line(tmp_path, trace, line, cause):
    (tmp_path / "trace.csv").write_text(trace)
    result = run(tmp_path, PLAY)
    assert result.returncode == 2
    assert re.fullmatch(rf"trace.csv:{line}: .*{cause}.*\n", result.stderr)


STEP = ONE_DEVICE + "steps:\n  - sleep: 1 s\n  - "


@pytest.mark.parametrize("scenario, line, cause", [
    ("", 1, "the file is empty"),
    ("- 1", 1, "needs keys with values"),
    ("version: 2", 1, "reads version 1"),
    ("name: a\nname: b", 2, "given twice"),
    ("name: a\n---\nname: b", 2, "one scenario"),
    ("name: a\nsteps: " + "[" * 100000, 2, "nested too deeply"),
    ("name: a\n\tdevices: 1", 2, "not valid YAML"),
    ("name: a\ndevice: {}", 2, "did you mean 'devices'"),
    ("shafts:\n  x:\n    start: 1 rev\n    inertia: -1 kg m2", 4, "inertia: -1 kg m2 cannot be"),
    ("shafts:\n  x: {stiction: -1 Nm}", 2, "cannot be"),
    ("shafts:\n  x: {}\n  x: {}", 3, "two shafts are named"),
    ("shafts:\n  x y: {}", 2, "cannot be a name"),
    ("shafts: {x: {}}\ndevices: {a: {model: baumer-eb360-mt, shaft: x}}\n"
     "steps:\n  - move: {speed: 1 rpm}", 4, "add 'shaft: x'"),
    ("devices:\n  a: {node: 5}", 2, "needs a 'model'"),
    ("devices:\n  a: {model: eb360}", 2, "did you mean 'baumer-eb360-mt'"),
    ("devices:\n  a:\n    model: baumer-eb360-mt\n    air-gap: -1 mm", 4, "cannot be"),
    ("devices:\n  a:\n    model: baumer-eb360-mt\n    airgap: 1 mm", 4, "did you mean 'air-gap'"),
    ("devices:\n  a: {model: baumer-eb360-mt, dirt: 1 %}", 2, "takes no key 'dirt'"),
    ("devices:\n  a: {model: baumer-eb360-mt, gear: 1/0}", 2, "whole numbers"),
    ("devices:\n  a: {model: baumer-eb360-mt, shaft: shaf}", 2, "did you mean 'shaft'"),
    ("devices:\n  a: {model: baumer-eb360-mt, slip-torque: 1 Nm}", 2, "needs a stiffness"),
    ("devices:\n  a: {model: baumer-eb360-mt, stiffness: 500 Nm/rad}", 2, "ring at 2055 Hz"),
    (STEP + "mvoe: {speed: 1 rpm}", 5, "did you mean 'move'"),
    (STEP + "move: {sped: 1 rpm}", 5, "did you mean 'speed'"),
    (STEP + "move: {speed: 600}", 5, "needs a unit"),
    (STEP + "move: {speed: 1 rpm, over: 0,5 s}", 5, "write decimals with a point"),
    (STEP + "move: {to: 1 rev}", 5, "needs 'speed' and 'acceleration'"),
    (STEP + "move: {shaft: axis, speed: 1 rpm}", 5, "there is no shaft 'axis'"),
    (STEP + "sleep: -1 s", 5, "out of range"),
    (STEP + "sleep", 5, "needs keys with values"),
    (STEP + "drive: {torque: 1 Nm, speed: 1 rpm}", 5, "one of 'torque'"),
    (STEP + "oscillate: {amplitude: 1000 rev, frequency: 1 kHz}", 5, "would pass"),
    (STEP + "set: {device: b, supply: 1 V}", 5, "there is no device 'b'"),
    (STEP + "set: {device: a, temperature: -300 C}", 5, "cannot be"),
    (STEP + "set: {device: a, backlash: 1 deg}", 5, "this is fixed"),
    (STEP + "set: {device: a, battery: 1 V, over: 1 s}", 5, "only 'temperature' and 'supply'"),
    (STEP + "power: {device: a, state: half}", 5, "none of off, on"),
    (STEP + "follow: {can: 0x201, scale: 1 rpm}", 5, "needs a 'type'"),
    (STEP + "follow: {can: 0x201, type: i32, byte: 5, scale: 1 rpm}", 5, "give 0 to 4"),
    (STEP + "follow: {ethercat: 0, type: i32, scale: 1 rpm}", 5, "a device on that bus"),
    (STEP + "follow: {udp: nowhere, scale: 1 rpm}", 5, "an address and a port"),
    (STEP + "play: {file: missing.csv}", 5, "cannot read missing.csv"),
], ids=range(42))
def test_a_mistake_in_a_scenario_names_its_line(tmp_path, scenario, line, cause):
    result = run(tmp_path, scenario)
    assert result.returncode == 2
    assert re.fullmatch(rf"s.yaml:{line}: .*{cause}.*\n", result.stderr)


def test_a_record_that_cannot_be_written_fails_the_run(tmp_path):
    result = encsim("demo", "--record", "/dev/full", "--duration", "10s")
    assert result.returncode == 3 and "No space left" in result.stderr


# 80 million steps of the couplings for each second.
TOO_MUCH = "devices: {a: {model: hengstler-ac58, count: 2000, stiffness: 10 Nm/rad}}\n" \
           "steps: [oscillate: {amplitude: 1 rev, frequency: 1 Hz}]"


def test_a_bench_that_is_too_much_for_the_host_says_so_and_ends(tmp_path):
    (tmp_path / "s.yaml").write_text(TOO_MUCH)
    result = encsim("run", "s.yaml", "--ethercat", f"udp:127.0.0.1:{free_port(socket.SOCK_DGRAM)}",
                    cwd=tmp_path)
    assert result.returncode == 3 and "cannot run the bench in real time" in result.stderr
