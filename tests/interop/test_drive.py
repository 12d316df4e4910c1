"""A drive on a shaft: the keys, and what the built-in master makes of it."""
import pytest

from harness import ROOT, encsim

LINE = ROOT / "scenarios/line/example-line.xml"
DRIVE = ROOT / "scenarios/drive"


def devices(*specs):
    return ["--eni", LINE, *(word for spec in specs for word in ("--device", spec))]


def test_a_drives_shaft_needs_no_description():
    result = encsim("check", *devices("hengstler-ac58,slave=5,shaft=axis",
                                      "generic,slave=4,shaft=axis,counts=1048576"))
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("spec, message", [
    ("generic,slave=2,shaft=axis", "slave2 does not map 6040h and 6041h"),
    ("generic,slave=2,counts=5", "slave2 does not map 6040h and 6041h"),
    ("generic,slave=4,counts=0", "counts"),
    ("hengstler-ac58,slave=5,counts=5", "takes no key 'counts'"),
    ("hengstler-ac58,slave=5,shaft=axis", "no shaft")])
def test_a_wrong_key_is_refused(spec, message):
    result = encsim("check", *devices(spec))
    assert result.returncode == 2 and message in result.stderr, result.stderr


@pytest.mark.parametrize("slip, status", [("2 %", 0), ("0 %", 1)])
def test_the_alarm_comes_from_the_slip_alone(slip, status):
    result = encsim("test", "--virtual", DRIVE / "axis-coupling-slips.yaml",
                    "--set", f"slip={slip}")
    assert result.returncode == status, result.stdout + result.stderr
