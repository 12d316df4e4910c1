"""One bench file for many scenarios."""
import pytest

from harness import ROOT, encsim

SHOWN_BY = {"outputs": "{outputs: 0x10, data: '01'}", "command": "{command: ./ask}",
            "variable": "{variable: 'coil:0', equals: true}"}


@pytest.mark.parametrize("bench, message", [
    (None, "cannot read b.yaml"), ("devices: {a: {model: none}}\n", "b.yaml:1: ")])
def test_its_error_is_printed_once(tmp_path, bench, message):
    (tmp_path / "suite").mkdir()
    for name in "one", "two":
        (tmp_path / f"suite/{name}.yaml").write_text(
            "devices: {a: {model: hengstler-ac58}}\nsteps: [sleep: 1 s]\n")
    if bench:
        (tmp_path / "b.yaml").write_text(bench)
    result = encsim("test", "suite", "--virtual", "--bench", "b.yaml", cwd=tmp_path)
    assert (result.returncode, result.stderr.count(message)) == (2, 1), result.stderr


@pytest.mark.parametrize("level", SHOWN_BY.values(), ids=SHOWN_BY)
def test_the_drive_scenarios_take_an_alarm_that_is_a_level(tmp_path, level):
    (tmp_path / "b.yaml").write_text(
        f"plc: modbus://127.0.0.1\nparameters: {{alarm: {level}, recovered: {level}}}\n")
    result = encsim("check", ROOT / "scenarios/drive", "--bench", "b.yaml", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
