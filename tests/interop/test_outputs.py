"""No output replaces an input of its run, and no old report outlives a run that fails to start."""
import os

import pytest

from harness import DATA, encsim

SCENARIO = """bench: bench.txt
parameters: {n: 1}
steps:
  - play: {file: trace.csv}
  - wait: {command: sh ask.sh}
  - expect: {state: op, within: $n s}
"""
VIRTUAL = "test s.yaml --virtual "
SWEEP = "sweep s.yaml --virtual --vary n=1..2 "
LIVE = "live.yaml --duration 1ms "
REAL = "test s.yaml --can slcan:can.pty "


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def folder(tmp_path):
    files = {"s.yaml": SCENARIO, "trace.csv": "time [s],position [rev]\n0,0\n0.01,0.01\n",
             "bench.txt": "devices: {a: {model: baumer-eb360-mt}}\n", "ask.sh": "true\n",
             "live.yaml": "bench: bench.txt\n", "m.py": "pass\n", "master": "#!/bin/sh\n",
             "v.eds": (DATA / "vendor.eds").read_text(), "can.log": "(1.0) can0 701#00\n",
             "state/a.state": "kept"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "master").chmod(0o755)
    (tmp_path / "cap" / "1").mkdir(parents=True)
    for link, target in [("soft", "s.yaml"), ("dangling", "new"), ("cap/can.pcap", "../bench.txt"),
                         ("cap/1/events.log", "../../trace.csv")]:
        (tmp_path / link).symlink_to(target)
    os.link(tmp_path / "trace.csv", tmp_path / "hard")
    return tmp_path


@pytest.mark.parametrize("line, complaint", [(line, "would replace") for line in [
    VIRTUAL + "--json trace.csv", VIRTUAL + "--junit bench.txt", VIRTUAL + "--html soft",
    VIRTUAL + "--json hard", VIRTUAL + "--record s.yaml", VIRTUAL + "--json ask.sh",
    VIRTUAL + "--capture cap", VIRTUAL + "--junit notes --json cap/../trace.csv",
    VIRTUAL + "--device baumer-eb360-mt,node=9,eds=v.eds --junit v.eds",
    VIRTUAL + "--state-dir state --json state/a.state",
    VIRTUAL + "--state-dir fresh --record fresh/a.state",
    REAL + "--json m.py -- python3 m.py", REAL + "--record master -- ./master",
    REAL + "--json master -- master", SWEEP + "--json trace.csv", SWEEP + "--capture cap",
    "run " + LIVE + "--can slcan:can.pty --record bench.txt", "demo " + LIVE + "--capture cap",
    "replay can.log --device baumer-eb360-mt,eds=v.eds --trace v.eds"]] + [
    (line, "would both write") for line in [
        VIRTUAL + "--json new --junit ./new", VIRTUAL + "--json new --record dangling",
        VIRTUAL + "--capture fresh --html fresh/events.log"]])
def test_an_output_in_the_place_of_another_file_of_the_run_is_refused(folder, line, complaint):
    before = contents(folder)
    process = encsim(*line.split(), cwd=folder,
                     env={**os.environ, "PATH": f"{os.environ['PATH']}:{folder}"})
    assert process.returncode == 2 and complaint in process.stderr, process.stderr
    assert contents(folder) == before


def test_outputs_may_share_a_device_and_replace_an_earlier_run(folder):
    line = VIRTUAL + "--json /dev/null --junit /dev/null --html r --record rec --capture fresh"
    assert [encsim(*line.split(), cwd=folder).returncode for _ in range(2)] == [0, 0]


REPORTS = "--json r.json --junit=r.xml --html r.html"


@pytest.mark.parametrize("line", [
    "test --no-such-option s.yaml --virtual {}", VIRTUAL + "{} --set n=x", "tset s.yaml {}",
    "test missing.yaml --virtual {}", "test s.yaml {}", VIRTUAL + "{} --json other",
    "test s.yaml --can slcan:/nowhere/can.pty {}", "sweep s.yaml {}"])
def test_no_earlier_report_survives_a_run_that_fails_to_start(folder, line):
    assert encsim(*(VIRTUAL + REPORTS).split(), cwd=folder).returncode == 0
    earlier = {name: (folder / name).read_text() for name in ("r.json", "r.xml", "r.html")}
    assert encsim(*line.format(REPORTS).split(), cwd=folder).returncode in (2, 3)
    for name, text in earlier.items():
        now = (folder / name).read_text()
        assert now == "" or (now != text and "/nowhere/can.pty" in now)


def test_a_run_that_fails_to_start_harms_no_other_file(folder):
    assert encsim(*(VIRTUAL + REPORTS).split(), cwd=folder).returncode == 0
    before = contents(folder)
    for line in ["test --wrong --json trace.csv --junit m.py", "test r.json --json r.json",
                 "test --wrong -- master --junit r.xml", "test --help " + REPORTS]:
        encsim(*line.split(), cwd=folder)
        assert contents(folder) == before
