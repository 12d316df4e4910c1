"""The scenario library passes with a careful master, and each scenario fails with a bad one."""
import json
import re
import runpy
import subprocess
import tarfile

import pytest
import yaml

from harness import DATA, ENCSIM, PATIENCE, ROOT

TOPICS = sorted(path for path in (ROOT / "scenarios").iterdir()
                if path.name not in ("benches", "line", "physics", "position"))
POSITION_FILES = set((ROOT / "scenarios/position").glob("*.yaml"))
FILES = {path for topic in TOPICS for path in topic.glob("*.yaml")}
STEADY_CYCLE = ROOT / "scenarios/start-up/steady-cycle.yaml"
RELEASED_SCENARIOS = 94
first_stimulus = runpy.run_path(ROOT / "tests/mutation/plan.py")["first_stimulus"]


def run(tmp_path, *arguments):
    """Returns the exit status, and the results by file."""
    report = tmp_path / "report.json"
    result = subprocess.run([ENCSIM, "test", "--json", report, *arguments], capture_output=True,
                            text=True, timeout=4 * PATIENCE)
    assert result.returncode in (0, 1), result.stdout + result.stderr
    scenarios = json.loads(report.read_text())["scenarios"]
    return result.returncode, {ROOT / one["file"]: one for one in scenarios}


def settings(*pairs):
    return [word for pair in pairs for word in ("--set", pair)]


def assert_all_pass(results):
    assert results
    assert [one.get("failure", one) for one in results.values() if one["verdict"] != "passed"] == []


def test_the_library_passes_with_the_built_in_master(tmp_path):
    status, results = run(tmp_path, *TOPICS, "--virtual")
    assert_all_pass(results)
    assert status == 0 and results.keys() == FILES
    assert [path.name for path, one in results.items() if one["findings"]] == []


@pytest.mark.parametrize("timing", ["slow", "instant"])
def test_its_start_ups_pass_under_the_other_timings(tmp_path, timing):
    topics = [topic for topic in TOPICS if topic.name in ("start-up", "power", "sdo")]
    results = run(tmp_path, *topics, "--virtual",
                  *settings(f"timing={timing}", "quiet-time=300 ms", "give-up-time=5 s"))[1]
    assert_all_pass(results)
    assert [path.name for path, one in results.items() if one["findings"]] == []


@pytest.mark.parametrize("family, models", [
    ("sendix", ["ethercat-model=kuebler-5888", "reference-model=hengstler-ac58"]),
    ("eam580rs", ["canopen-model=baumer-eam580rs-mt", "node=5"])])
def test_it_passes_on_the_other_family_of_each_bus(tmp_path, family, models):
    assert_all_pass(run(tmp_path, *TOPICS, "--virtual", "--tag", family,
                        *settings("quiet-time=300 ms", *models))[1])


def test_the_released_library_still_passes(tmp_path):
    with tarfile.open(DATA / "library-452e147.tar.gz") as archive:
        archive.extractall(tmp_path)
    status, results = run(tmp_path, *(tmp_path / "scenarios" / topic.name for topic in TOPICS
                                      if topic.name != "drive"), "--virtual")
    assert_all_pass(results)
    assert status == 0 and len(results) == RELEASED_SCENARIOS


def test_the_released_scenarios_keep_their_names_tags_and_parameters():
    with tarfile.open(DATA / "library-452e147.tar.gz") as archive:
        released = {member.name: yaml.safe_load(archive.extractfile(member))
                    for member in archive if member.name.endswith(".yaml")}
    assert len(released) > RELEASED_SCENARIOS
    for name, old in released.items():
        new = yaml.safe_load((ROOT / name).read_text())
        for key in "tags", "parameters":
            assert set(old.get(key, ())) <= set(new.get(key, ())), name


def test_each_scenario_fails_with_a_bad_master_and_only_after_its_fault(tmp_path):
    hurry = settings("quiet-time=300 ms", "start-time=2 s", "give-up-time=4 s", "recovery-time=2 s")
    results = {}
    for arguments in (
            [*TOPICS, "--skip-tag", "tolerance", "--set", "virtual-faults=ignore", *hurry],
            [*TOPICS, "--tag", "tolerance", "--set", "virtual-faults=overreact"],
            [STEADY_CYCLE, "--set", "cycle-time=2 ms"]):
        status, more = run(tmp_path, "--virtual", *arguments)
        assert status == 1
        results.update(more)
    assert results.keys() == FILES
    assert [path.name for path, one in results.items() if one["verdict"] != "failed"
            or one["failure"]["line"] < first_stimulus(path)] == []


@pytest.mark.parametrize("name, reason", [("", "needs the parameter position"),
                                          ("GVL.rAngle", "--virtual has no PLC")])
def test_the_position_scenarios_are_skipped_without_a_plc(tmp_path, name, reason):
    status, results = run(tmp_path, ROOT / "scenarios/position", STEADY_CYCLE, "--virtual",
                          *settings(f"position={name}"))
    assert status == 0 and POSITION_FILES == {
        path for path, one in results.items()
        if one["verdict"] == "skipped" and reason in one["reason"]}


def test_the_cabling_scenarios_need_one_ethercat_encoder():
    for path in (ROOT / "scenarios/cabling").glob("*.yaml"):
        assert "bench: [../benches/ethercat.yaml," in path.read_text()


def test_the_manual_names_each_scenario():
    manual = (ROOT / "docs/reference/scenario-library.md").read_text()
    rows = re.findall(r"^\| `([\w-]+)/` \|(.*)", manual, re.M)
    assert FILES | POSITION_FILES == {
        ROOT / "scenarios" / topic / f"{name}.yaml" for topic, row in rows
        for name in re.findall(r"`([\w-]+)`", row)}
