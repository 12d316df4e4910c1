"""The files from which a CiA 406 encoder is made."""
import re

import pytest

from eni_files import esi, esi_device, pdo
from harness import DATA, ROOT, encsim

DCF = (DATA / "cia406.dcf").read_text()


def describe(tmp_path, text, keys=""):
    (tmp_path / "e.dcf").write_text(text)
    return encsim("devices", f"cia406,eds={tmp_path / 'e.dcf'}{keys}")


@pytest.mark.parametrize("old, new, message", [
    ("DefaultValue=0xFFFE", "DefaultValue=0x10000", "DefaultValue: "),
    ("DefaultValue=1.5", "DefaultValue=much", "'much' is not a number"),
    ("DefaultValue=0x480+$NODEID", "DefaultValue=$NODEID*2", "DefaultValue: "),
    ("AccessType=const", "AccessType=all", "AccessType: 'all' is none of"),
    ("NodeID=5", "NodeID=128", "NodeID: "),
    ("Baudrate=500", "Baudrate=300", "Baudrate: "),
    ("[2001]", "[2009sub1]", "there is no section [2009]"),
    ("[2001]\nParameterName=Gain\nDataType=0x0008", "[2001]", "[2001] has no DataType")])
def test_a_mistake_is_reported_with_its_line(tmp_path, old, new, message):
    line = DCF[:DCF.index(old)].count("\n") + 1
    result = describe(tmp_path, DCF.replace(old, new))
    assert result.returncode == 2
    assert f"e.dcf:{line}: " in result.stderr and message in result.stderr, result.stderr


@pytest.mark.parametrize("old, new, keys, message", [
    ("[6004]", "[6005]", "", "there is no section [6004]"),
    ("0x60300110", "0x70000110", "", "1A00h:02: it maps an object that the file does not have"),
    ("0x60300110", "0x60300104", "", "1A00h:02: a TPDO holds whole bytes"),
    ("", "", ",alias=1", "cia406 on CANopen takes no key 'alias'"),
    ("", "", ",st-bits=22,mt-bits=12", "add up to 34"),
    ("[6000]", "".join(f"[{0x3000 + i:X}]\nDataType=5\nCompactSubObj=254\n" for i in range(33))
     + "[6000]", "", "at most 8192 entries")], ids=range(6))
def test_a_file_that_cannot_work_is_refused(tmp_path, old, new, keys, message):
    result = describe(tmp_path, DCF.replace(old, new), keys)
    assert result.returncode == 2 and message in result.stderr, result.stderr


def test_our_own_eds_gives_the_same_objects_again(tmp_path):
    def addresses(page):
        return set(re.findall(r"^\| ([0-9A-F]{4}h:[0-9A-F]{2})", page, re.M))

    again = describe(tmp_path, encsim("export", "eds", "baumer-eb360-mt").stdout)
    own = addresses(encsim("devices", "baumer-eb360-mt").stdout)
    assert len(own) > 50 and own <= addresses(again.stdout), again.stderr


@pytest.mark.parametrize("key", ["esi", "eds"])
@pytest.mark.parametrize("fault", ["position-jump", "position-error"])
def test_the_built_in_master_runs_it_and_sees_its_faults(tmp_path, key, fault):
    (tmp_path / "eds").write_text(DCF)
    (tmp_path / "esi").write_text(esi(esi_device(
        "Encoder", 0x406, 1, pdo("TxPdo", 0x1A00, (0x6004, 0, 32, "UDINT"), Sm=3))))
    (tmp_path / "s.yaml").write_text(f"""version: 1
bench: {ROOT}/scenarios/benches/master.yaml
devices:
  encoder: {{model: cia406, {key}: {key}}}
steps:
  - expect: {{that: $recovered, within: 5 s}}
  - move: {{speed: 60 rpm, over: 500 ms}}
  - expect: {{that: $alarm, never: 1 s}}
  - fault: {{kind: {fault}}}
  - expect: {{that: $alarm, within: 500 ms}}
""")
    result = encsim("test", "--virtual", tmp_path / "s.yaml")
    assert result.returncode == 0, result.stdout + result.stderr
