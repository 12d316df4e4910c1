"""The keys of `play`, its log line and its warnings, and YAML's merge keys."""
import json

import pytest

from harness import encsim

WRAPPING = "time [ms],angle [deg]\n0,240\n100,300\n200,0\n300,60\n400,120\n"

# The text, the keys, and the position in rev after 400 ms.
TRACES = [
    (WRAPPING, "modulo: 360 deg", 480 / 360),
    (WRAPPING.replace("400,120", "320,120"), "modulo: 1 rev, loop: true, time-scale: 0.625 ms", 2),
    ("n,counts\n10,0\n12,1024\n", "time: n, time-scale: T#200ms, scale: 1/4096 rev", 0.25),
    ("0 3.0 \n1 3.0 \n", "column: 2, period: 1 s, scale: -100 rpm", -2),
    ("t [s];n [rpm]\n0;1.200\n1;1.200\n", "decimal-mark: comma", 8),
    ("t [s],joint,x [rev]\n0,a,0\n0,b,0\n0.4,a,1\n0.4,b,2\n", "channel: b", 2),
]


def write_play(folder, name, text, keys):
    (folder / f"{name}.csv").write_text(text)
    (folder / f"{name}.yaml").write_text(
        f"steps:\n  - play: {{file: {name}.csv, {keys}}}\n  - sleep: 400 ms\n  - status:\n")


def run_all(folder):
    result = encsim("test", ".", "--virtual", "--verbose", "--json", "r.json", cwd=folder)
    assert result.returncode == 0, result.stdout + result.stderr
    scenarios = json.loads((folder / "r.json").read_text())["scenarios"]
    return [scenario["statuses"][0] for scenario in scenarios], result.stderr


def test_each_key_gives_its_motion_and_the_log_says_what_is_played(tmp_path):
    for number, (text, keys, _) in enumerate(TRACES):
        write_play(tmp_path, number, text, keys)
        with open(tmp_path / f"{number}.yaml", "a") as file:
            file.write("devices: {a: {model: hengstler-ac58}}\n")
    statuses, log = run_all(tmp_path)
    assert [status["shafts"][0]["position_rev"] for status in statuses] == pytest.approx(
        [position for _, _, position in TRACES])
    assert "0.000000 shaft: plays 'angle [deg]' in deg for 400 ms, from 0.csv" in log
    assert "shaft: plays 'angle [deg]' in deg for 200 ms in a loop, from 1.csv" in log
    assert "shaft: plays 'counts' in 1/4096 rev for 400 ms, from 2.csv" in log
    assert "warning" not in log


def test_doubts_are_warnings_and_wrong_keys_are_errors(tmp_path):
    cases = [
        (WRAPPING, "", "warning: 0.csv:4: the position jumps by -300 deg, and seems to wrap"),
        ("t [s],n [rpm],x [deg]\n0,1,0\n1,1,6\n", "",
         "warning: 1.csv: 'n [rpm]' is played, and not 'x [deg]'"),
        ("t [s],x [deg]\n0,0\nPaused\n1,6\n", "", "warning: 2.csv:3: this line has no value"),
        ("t [s],n [rpm]\n0,0\n1,6\n", "scale: 1 deg", "warning: 3.csv: the unit of 'n [rpm]'"),
        ("t [s],x [deg],y\n0,0,7\n1,7\n", "", "warning: 4.csv:3: this row has fewer cells"),
        ("t [s],n [rpm]\n0,600\n1,60", "", "warning: 5.csv:3: the file seems to be cut off"),
        ("t [s];n [rpm]\n0;0\n1;1,200\n", "", "warning: 6.csv:3: '1,200' may be 1.2 or 1200"),
        (WRAPPING, "scale: 1 Nm", "scale: give an angle or a speed"),
        (WRAPPING, "modulo: 0 deg", "modulo: give more than 0"),
        (WRAPPING, "period: 1 ms, time: 1", "period: this replaces the time's column"),
    ]
    for number, (text, keys, _) in enumerate(cases):
        write_play(tmp_path, number, text, keys)
    result = encsim("check", ".", "--device", "hengstler-ac58", cwd=tmp_path)
    assert result.returncode == 2
    for number, (_, _, message) in enumerate(cases):
        assert f"{number}.yaml:2: {message}" in result.stderr


def test_the_control_socket_takes_the_keys_and_logs_the_same(simulator, tmp_path):
    (tmp_path / "t.csv").write_text("0 3500\n1 3800\n2 4\n3 304\n")
    running = simulator("--device", "baumer-eb360-mt", "--can", "slcan:can.pty", "--control", "c")
    step = {"play": {"file": "t.csv", "column": 2, "scale": "1/4096 rev", "period": "1 ms"}}
    assert encsim("ctl", "--control", "c", json.dumps(step), cwd=tmp_path).returncode == 0
    running.wait_for_log("t.csv:3: the position jumps by")
    running.wait_for_log("shaft: plays column 2 in 1/4096 rev for 3 ms, from t.csv")


def test_merge_keys_keep_own_values_and_the_written_order(tmp_path):
    (tmp_path / "s.yaml").write_text("""
parameters:
  line: &line
    a: &first {model: baumer-eb360-mt, node: 1, shaft: slow}
    b: &second {<<: *first, node: 16#0A, shaft: fast}
shafts: {slow: &slow {speed: 60 rpm, start: 1 rev}, fast: {speed: 1 200 min-1, <<: *slow}}
devices:
  <<: *line
  c: {<<: [{<<: *second, node: 3}, *first]}
  a: {<<: *first, node: 4}
steps:
  - wait: {can: 16#0, data: 16#01 16#0A, within: T#2s}
  - wait: {state: op, within: T#2s}
  - expect: {shaft: slow, position: 1 rev, tolerance: ±3 rev, within: T#1ms}
  - status:
""")
    (status,), log = run_all(tmp_path)
    assert [device["name"] for device in status["devices"]] == ["a", "b", "c"]
    assert [device["shaft"] for device in status["devices"]] == ["slow", "fast", "fast"]
    for name, node in ("a", 4), ("b", 10), ("c", 3):
        assert f"{name}: node {node} is operational" in log
    assert {shaft["name"]: shaft["speed_rpm"] for shaft in status["shafts"]}["fast"] == 1200


def test_a_wrong_merge_names_its_line(tmp_path):
    cases = [("{<<: 5}", "'<<' takes keys with values"),
             ("&a {b: {<<: *a}}", "'<<' cannot merge what it is a part of"),
             ("{a: {<<: {model: kuebler-5868}, gear: 1, gear: 2}}", "gear: this key is given")]
    for number, (devices, _) in enumerate(cases):
        (tmp_path / f"{number}.yaml").write_text(f"steps: []\ndevices: {devices}\n")
    errors = encsim("check", ".", cwd=tmp_path).stderr
    for number, (_, message) in enumerate(cases):
        assert f"{number}.yaml:2: {message}" in errors
