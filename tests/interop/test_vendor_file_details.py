"""What esi= and eds= take besides the identity, and their warnings."""
import re
from xml.etree import ElementTree

import pytest

from harness import DATA, encsim

ESI = (DATA / "vendor.xml").read_text()
EDS = (DATA / "vendor.eds").read_text()
INPUTS = "Inputs</Sm>"
DRIVE = "<Name>Servo\n9000</Name><Profile><ChannelInfo><ProfileNo>402</ProfileNo></ChannelInfo>"


def run_with(tmp_path, text, *arguments):
    (tmp_path / "file").write_text(text)
    result = encsim(*arguments, cwd=tmp_path)
    assert result.returncode == 0
    return result


def esi_with(addition):
    return ESI.replace(INPUTS, INPUTS + addition)


def eds_with(device_type):
    named = EDS.replace("[DeviceInfo]", "[DeviceInfo]\nProductName=Servo\x1b9000")
    return f"{named}\n[1000]\nDefaultValue={device_type}\n"


def device_type(result):
    return int(re.search(r"1000h:00 .* ro +\| (\w+?)h", result.stdout)[1], 16)


@pytest.mark.parametrize("attributes, keys, expected", [
    ('SdoInfo="false"', "", ["false", "true"]),
    ('SdoInfo="1" CompleteAccess="0"', "", ["true", "false"]),
    ("", "", ["true", "true"]),
    ('SdoInfo="false" CompleteAccess="true"', ",sdo-info=on,complete-access=off",
     ["true", "false"]),
], ids=range(4))
def test_an_esi_can_deny_coe_services(tmp_path, attributes, keys, expected):
    text = esi_with(f"<Mailbox><CoE {attributes}/></Mailbox>")
    result = run_with(tmp_path, text, "export", "esi", f"hengstler-ac58{keys},esi=file")
    coe = ElementTree.fromstring(result.stdout).find(".//CoE")
    assert [coe.get("SdoInfo"), coe.get("CompleteAccess")] == expected
    assert result.stderr == ""


@pytest.mark.parametrize("default", ["<DefaultData>96010500</DefaultData>",
                                     "<DefaultValue>#x00050196</DefaultValue>"], ids=range(2))
def test_an_esi_gives_the_device_type(tmp_path, default):
    text = esi_with("<Profile><Dictionary><Objects><Object><Index>#x1000</Index>"
                    f"<Info>{default}</Info></Object></Objects></Dictionary></Profile>")
    result = run_with(tmp_path, text, "devices", "hengstler-ac58,esi=file")
    assert (device_type(result), result.stderr) == (0x00050196, "")


@pytest.mark.parametrize("keys, expected", [("", 0x00020196), (",1000h=0x70196", 0x70196)])
def test_an_eds_gives_the_device_type(tmp_path, keys, expected):
    result = run_with(tmp_path, eds_with("0x00020196"), "devices",
                      f"baumer-eam580rs-mt,eds=file{keys}")
    assert (device_type(result), result.stderr) == (expected, "")


@pytest.mark.parametrize("device, text, warning", [
    ("hengstler-ac58,esi=file", esi_with(DRIVE + "</Profile>"),
     "file:13: 'Servo 9000' has the profile 402, not 406"),
    ("hengstler-ac58,esi=file", esi_with("<RxPdo/>"), "'New' has outputs"),
    ("kuebler-5868,product-code=0x999,esi=file", ESI, "'Other' has no SyncManagers"),
    ("baumer-eb360-mt,eds=file", eds_with("0x00020192"), "'Servo?9000' has the profile 402"),
    ("baumer-eb360-mt,eds=file", eds_with("many"), "'many' of [1000] is no 32-bit number"),
], ids=range(5))
def test_the_file_of_another_kind_of_device_gives_a_warning(tmp_path, device, text, warning):
    lines = run_with(tmp_path, text, "devices", device).stderr.splitlines()
    assert len(lines) == 1 and warning in lines[0]


def test_one_encoder_channel_is_enough(tmp_path):
    text = esi_with(DRIVE + "<ChannelInfo><ProfileNo>406</ProfileNo></ChannelInfo></Profile>")
    assert run_with(tmp_path, text, "devices", "hengstler-ac58,esi=file").stderr == ""


@pytest.mark.parametrize("model, kind", [("hengstler-ac58", "esi"), ("kuebler-5858", "esi"),
                                         ("baumer-eam580rs-st", "eds")])
def test_our_own_file_changes_nothing(tmp_path, model, kind):
    own = encsim("export", kind, model).stdout
    again = run_with(tmp_path, own, "export", kind, f"{model},{kind}=file")
    assert (again.stdout, again.stderr) == (own, "")


def test_a_commissioned_node_needs_an_id():
    result = encsim("devices", "baumer-eam580rs-mt,node=255,safety=validated")
    assert result.returncode == 2 and "needs a node-ID" in result.stderr
