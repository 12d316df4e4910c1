"""--eni, --esi and slave=N: what the files become, and what is refused."""
import re
import shutil

import pytest
import yaml

from eni_files import (behind, check_eeprom, command, download, eni, esi, esi_device, mailbox,
                       pdo, set_sm, slave, sm, tag, tags)
from harness import ROOT, encsim
from web_client import Web

EXAMPLE = ROOT / "scenarios/line/example-line.xml"
POSITION = (0x6004, 0, 32, "UDINT")
ACURO = {"vendor": 0x20041961, "product": 0x547}


def box(*parts, entries=(POSITION,), length=4, downloads=(), **info):
    return slave(1001, mailbox(*downloads), *parts, commands=[set_sm(3, 0x1C00, length, 0x20)],
                 data=[sm(3, "Inputs", 0x1C00, 0x20, 0x1A00, size=32),
                       pdo("TxPdo", 0x1A00, *entries, Sm=3)], **info)


def check(tmp_path, text, *arguments, encoding="utf-8"):
    (tmp_path / "line.xml").write_bytes(text.encode(encoding))
    return encsim("check", "--eni", "line.xml", *arguments, cwd=tmp_path)


def table(result):
    assert result.returncode == 0, result.stderr
    columns = ("slave", "device", "model", "behind", "vendor", "product", "revision", "out", "in",
               "esi", "label")
    rows = re.findall(r"(?m)^ +(\d+) +(\S+) +(\S+) +(master|\d+ [BCD]) +(\w+) (\w+) (\w+) +(\d+) +"
                      r"(\d+) +(yes|no) +(.*)$", result.stdout)
    return [dict(zip(columns, row)) for row in rows]


def column(result, name):
    return [row[name] for row in table(result)]


def test_the_example_line():
    result = encsim("check", "--eni", EXAMPLE)
    assert [tuple(row[key] for key in ("device", "model", "behind", "out", "in"))
            for row in table(result)] == [
        ("slave1", "generic", "master", "0", "0"), ("slave2", "generic", "1 B", "0", "4"),
        ("slave3", "generic", "2 B", "4", "0"), ("slave4", "generic", "1 C", "112", "112"),
        ("slave5", "hengstler-ac58", "4 B", "0", "32")]
    assert "warning" not in result.stdout + result.stderr


def test_an_identity_may_be_signed_and_an_exact_check_of_the_revision_counts(tmp_path):
    result = check(tmp_path, eni(
        slave(1, revision=-126887531), slave(2, commands=[check_eeprom(12, 7)]),
        slave(3, revision=9, commands=[check_eeprom(12, 7, Type="EQ_OR_G")])))
    assert column(result, "revision") == ["F86FD995", "00000007", "00000009"]


def test_a_junction_is_walked_in_the_order_d_b_c_by_the_selected_ports(tmp_path):
    result = check(tmp_path, eni(
        slave(14, physics="YYYY"), slave(13, behind(14, "D")),
        slave(12, behind(13, "B", selected=0), behind(14, "B")), slave(11, behind(14, "C"))))
    assert column(result, "behind") == ["master", "1 D", "1 B", "1 C"]


def test_without_previous_port_a_slave_takes_the_next_port_of_its_kind(tmp_path):
    result = check(tmp_path, eni(slave(1, physics="YKY"), slave(2, physics="KK"), slave(3)))
    assert column(result, "behind") == ["master", "1 B", "1 C"]


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16"])
def test_a_label_stays_one_line_of_text(tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + eni(
        slave(1, name="<![CDATA[Tür\n<b>%s$x</b>]]>&#x9b;2J&#x202e;"))
    assert column(check(tmp_path, text, encoding=encoding), "label") == ["Tür <b>%s$x</b> 2J"]


def test_only_the_profiles_position_makes_an_encoder(tmp_path):
    channel = box(entries=[(0x6004, 1, 32, "UDINT")])
    assert column(check(tmp_path, eni(channel)), "model") == ["generic"]


SECOND = "slave 2 'Box': "


@pytest.mark.parametrize("text, message", [
    ("", "not valid XML"),
    ("<a/>", "this is no ENI file"),
    (esi(), "this is an ESI file"),
    (eni(), "there is no Config with a Slave"),
    ('<!DOCTYPE a [<!ENTITY b "c">]>' + eni(slave(1)), "no DOCTYPE and no entities"),
    (eni(slave(1), box()).partition("</BitLen>")[0],
     SECOND + "ProcessData/TxPdo/Entry/BitLen: .*cut short"),
    (eni(slave(1), slave(2, vendor=None)), SECOND + "Info: VendorId is missing"),
    (eni(slave(1), slave(2, product="x")), SECOND + "Info/ProductCode: .*not a whole number"),
    (eni(slave(1), slave(1)), SECOND + "Info/PhysAddr: slave 1 has the address 1 too"),
    (eni(slave(1), slave(2, position=65534)), SECOND + "Info/AutoIncAddr: .*has 65535"),
    (eni(slave(1), slave(2, behind(2, "B"))), SECOND + "PreviousPort/PhysAddr: no slave before"),
    (eni(slave(1), slave(2, behind(1, "A"))), SECOND + "PreviousPort/Port: 'A' is no port"),
    (eni(slave(1), slave(2, behind(1, "C"))), SECOND + "PreviousPort: slave 1 has no port C"),
    (eni(slave(1), slave(2), slave(3, behind(1, "B"))), "slave 2 is at port B of slave 1 already"),
    (eni(slave(1, physics="YYY"), slave(2, behind(1, "C")), slave(3, behind(1, "B"))),
     "slave 3 .*not in the order of the tree"),
    (eni(slave(1, commands=[check_eeprom(10, 2)])),
     r"InitCmds/InitCmd\[2\]/Validate: .*00000002h .*ProductCode is 00000001h"),
    (eni(slave(1, commands=[command("IP", 0x10, b"\2\0")])), "sets the address 2, but"),
    (eni(box(length=3)), "InitCmds/InitCmd: .*SM3 3 bytes, but its PDOs have 4"),
    (eni(box()).replace("<Pdo>6656", "<Pdo>6657"), "Sm3/Pdo: there is no RxPdo or TxPdo 1A01h"),
    (eni(box()).replace("TxPdo", "RxPdo"), "SM3, which is not for outputs"),
    (eni(box()).replace("001c0400", "001c040"), "InitCmd/Data: .*hexadecimal digits"),
    (eni(box()).replace("001c0400", "7f140400"), "SM3 at 147Fh overlaps SM1"),
    (eni(slave(1, mailbox(), commands=[set_sm(0, 0x1000, 64, 0x26, "IP")])),
     "64 bytes at 1000h, but Mailbox has 128"),
    (eni(slave(1, commands=[set_sm(8, 0x1000, 1, 0)])), "sets SM8, but a slave has at most 8"),
    (eni(box(entries=[(0, 0, 1, None)] * 256, length=32)), "at most 255 entries"),
    (eni(*(slave(None, name=None) for _ in range(1025))), "slave 1025: .*at most 1024 slaves"),
], ids=range(26))
def test_a_bad_file_is_refused_with_the_slave_and_the_element(tmp_path, text, message):
    result = check(tmp_path, text)
    assert result.returncode == 2
    assert re.fullmatch(f"line.xml:1: .*{message}.*\n", result.stderr)


def test_a_place_takes_a_name_or_a_model_and_keeps_the_files_identity():
    rows = table(encsim("check", "--eni", EXAMPLE, "--device", "kuebler-5868,slave=5,revision=3",
                        "--device", "name=door,slave=2"))
    assert [row["device"] for row in rows] == ["slave1", "door", "slave3", "slave4", "slave5"]
    assert [rows[4][key] for key in ("model", "vendor", "product", "revision")] == [
        "kuebler-5868", "20041961", "00000547", "00000003"]


@pytest.mark.parametrize("devices, message", [
    (["slave=6"], "there is no slave 6; the last in .* is slave 5"),
    (["generic,slave=5,count=2"], "there is no slave 6"),
    (["slave=2,name=a", "slave=2,name=b"], "both a and b are slave 2"),
    (["slave=2,name=slave3"], "two devices are named 'slave3'"),
    (["hengstler-ac58,slave=2"], "cannot be slave 2 .*has no mailbox with CoE"),
    (["kuebler-5868"], "has no place on the line .*slave=N"),
    (["baumer-eb360-mt,slave=5"], "takes no key 'slave'"),
])
def test_a_wrong_place_is_refused(devices, message):
    result = encsim("check", "--eni", EXAMPLE, *(f"--device={device}" for device in devices))
    assert result.returncode == 2 and re.search(message, result.stderr), result.stderr


@pytest.mark.parametrize("arguments", [("--device", "hengstler-ac58,slave=1"),
                                       ("--esi", ROOT / "tests/data/vendor.xml")])
def test_slave_and_esi_need_a_line(arguments):
    result = encsim("demo", *arguments)
    assert result.returncode == 2 and "--eni FILE" in result.stderr


@pytest.mark.parametrize("project, warning", [
    ({}, None),
    ({"downloads": [download(0x6003, 0, "00000000")]}, None),
    ({"downloads": [download(0x6003, 0, "0000")]}, "2 bytes to 6003h:00, which has 4"),
    ({"downloads": [download(0x6004, 0, "00000000")]}, "6004h:00, which the model has read-only"),
    ({"downloads": [download(0x6060, 0, "08")]}, "6060h:00, which the model lacks"),
    ({"entries": [(0x6064, 0, 32, "DINT")]}, "maps 6064h:00, which the model cannot map"),
    ({"entries": [POSITION] * 2, "length": 8}, "other entries in PDO 1A00h"),
])
def test_a_project_that_does_not_fit_the_encoder_gets_a_warning(tmp_path, project, warning):
    result = check(tmp_path, eni(box(**project, **ACURO)))
    assert column(result, "model") == ["hengstler-ac58"]
    assert warning in result.stdout if warning else "warning" not in result.stdout


def dictionary(limit):
    def item(name, subindex=None, type_name="USINT", bits=8):
        return tag("SubItem", tags(SubIdx=subindex, Name=name, Type=type_name, BitSize=bits,
                                   Flags=tags(Access="rw")))

    def default(name, data):
        return tag("SubItem", tags(Name=name, Info=tags(DefaultData=data)))

    types = [tags(Name="DT2001ARR", BaseType="INT", BitSize=32,
                  ArrayInfo=tags(LBound=1, Elements=2)),
             tags(Name="DT2001") + item("Count", 0) + item("Elements", None, "DT2001ARR", 32),
             tags(Name="DT2002") + item("Count", 0) + item("Mode", 1) + item("Filter", 5)]
    objects = [tags(Index="#x2000", Name="Limit", Type="UINT", BitSize=16,
                    Info=tags(DefaultValue=limit), Flags=tags(Access="ro")),
               tags(Index="#x2001", Name="Offsets", Type="DT2001",
                    Info=default("n", "02") + default("First", "0300") + default("Next", "feff")),
               tags(Index="#x2002", Name="Settings", Type="DT2002",
                    Info=default("Count", "05") + default("Filter", "07"))]
    return tag("Profile", tag("Dictionary", tag("DataTypes", *(tag("DataType", t) for t in types)),
                              tag("Objects", *(tag("Object", one) for one in objects))))


FAMILY = esi(esi_device("Old", 1, 1, dictionary(4)), "<!-- <Device> -->",
             esi_device("New", 1, 2, dictionary(5)),
             esi_device("Other", 2, 1, tag("Info", tag("EtherCATp", tag("Device", tags(Type=1))))))


def objects(tmp_path, spec):
    result = encsim("devices", spec, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    return {row[0]: row[1:] for row in (
        [cell.strip() for cell in line.split("|")[1:6]] for line in result.stdout.splitlines()
        if re.match(r"\| \w{4}h:", line))}


def test_an_esi_alone_gives_names_types_and_defaults(tmp_path):
    (tmp_path / "v.xml").write_text(FAMILY)
    found = objects(tmp_path, "generic,esi=v.xml,product-code=1")
    assert found["2000h:00"] == ["Limit", "U16", "ro", "5"]
    assert found["2001h:02"] == ["Next", "I16", "rw", "-2"]
    assert (found["2002h:01"][3], found["2002h:05"][3]) == ("0", "7")
    assert objects(tmp_path, "generic,esi=v.xml,product-code=1,revision=1")["2000h:00"][3] == "4"


@pytest.mark.parametrize("keys, message", [
    ("", "0x00000001 (Old), 0x00000002 (Other); choose one with product-code="),
    (",product-code=3", "but not 0x00000003"),
    (",product-code=1,revision=3", "no revision 0x00000003; its highest is 0x00000002")])
def test_a_choice_that_the_esi_lacks_is_refused(tmp_path, keys, message):
    (tmp_path / "v.xml").write_text(FAMILY)
    result = encsim("devices", f"generic,esi=v.xml{keys}", cwd=tmp_path)
    assert result.returncode == 2 and message in result.stderr


def test_each_slot_gets_the_pdos_of_its_default_module(tmp_path):
    slot = tag("Slot", tag("ModuleIdent", 1), tag("ModuleIdent", 2, Default=1))
    modules = [tag("Module", tag("Type", ModuleIdent=number), pdo(
        "TxPdo", 0x1A00, (0x6000, number, 8, "USINT"), Sm=3).replace(
            "<Index>", '<Index DependOnSlot="true">')) for number in (1, 2)]
    (tmp_path / "v.xml").write_text(esi(esi_device("Modular", 1, 1, tag(
        "Slots", slot, slot, SlotPdoIncrement=1, SlotIndexIncrement=16)), modules=modules))
    found = objects(tmp_path, "generic,esi=v.xml")
    assert (found["1A00h:01"][3], found["1A01h:01"][3]) == ("60000208h", "60100208h")


def test_a_folder_is_searched_by_vendor_product_and_revision(tmp_path):
    (tmp_path / "esi/maker").mkdir(parents=True)
    (tmp_path / "esi/a.xml").write_text(esi(esi_device("Foreign", 1, 3), vendor=2))
    (tmp_path / "esi/b.xml").write_text("<no esi")
    (tmp_path / "esi/maker/FAMILY.XML").write_text(FAMILY, encoding="utf-16")
    (tmp_path / "s.yaml").write_text("steps: [expect: {device: slave1, object: 2000h, equals: 4}]")
    result = check(tmp_path, eni(slave(1, mailbox()), slave(2, mailbox(), revision=3)),
                   "--esi", "esi", "s.yaml")
    assert column(result, "esi") == ["yes", "no"]
    assert "slave 2: the ESI files have its product, but not in revision 00000003h" in result.stdout
    assert encsim("check", "--eni", "line.xml", "s.yaml", cwd=tmp_path).returncode == 2


@pytest.mark.parametrize("victim", ["line.xml", "esi/v.xml"])
def test_no_output_replaces_an_input(tmp_path, victim):
    (tmp_path / "esi").mkdir()
    (tmp_path / "esi/v.xml").write_text(FAMILY)
    shutil.copy(EXAMPLE, tmp_path / "line.xml")
    (tmp_path / "s.yaml").write_text("{eni: line.xml, esi: esi, steps: [sleep: 1 ms]}")
    before = (tmp_path / victim).read_bytes()
    result = encsim("test", "--virtual", "s.yaml", "--junit", victim, cwd=tmp_path)
    assert result.returncode == 2 and (tmp_path / victim).read_bytes() == before


@pytest.mark.parametrize("arguments", [
    ("--eni", EXAMPLE), ("--eni", EXAMPLE, "--device", "slave=5,name=encoder"),
    ("--bench", "rig/bench.yaml")])
def test_the_librarys_encoder_takes_a_place_on_the_line(tmp_path, arguments):
    (tmp_path / "rig").mkdir()
    shutil.copy(EXAMPLE, tmp_path / "rig/line.xml")
    (tmp_path / "rig/bench.yaml").write_text("{eni: line.xml, devices: {encoder: {slave: 5}}}")
    result = encsim("check", *arguments, ROOT / "scenarios/cabling/cable-pulled.yaml", cwd=tmp_path)
    assert column(result, "device") == ["slave1", "slave2", "slave3", "slave4", "encoder"]


def test_the_guides_bench_runs_a_scenario_of_the_library(tmp_path):
    guide = (ROOT / "docs/guides/whole-line.md").read_text()
    shutil.copy(EXAMPLE, tmp_path / "line.xml")
    (tmp_path / "bench.yaml").write_text(re.findall(r"(?s)```yaml\n(.*?)```", guide)[-1])
    result = encsim("test", "--virtual", "--bench", tmp_path / "bench.yaml",
                    ROOT / "scenarios/start-up/refused-state.yaml")
    assert result.returncode == 0 and "1 passed" in result.stdout, result.stdout + result.stderr


def test_the_pages_scenario_builds_the_same_line(simulator, tmp_path):
    shutil.copy(EXAMPLE, tmp_path / "$a: b.xml")
    (tmp_path / "v.xml").write_text(FAMILY)
    web = Web(simulator, "--eni", "$a: b.xml", "--esi", "v.xml",
              devices=("slave=2,name=door", "baumer-eb360-mt"))
    saved = web.request("GET", "/api/scenario").body.decode()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/saved.yaml").write_text(saved)
    result = encsim("check", tmp_path / "elsewhere/saved.yaml")
    assert yaml.safe_load(saved)["devices"]["door"]["slave"] == 2
    assert column(result, "device") == ["slave1", "door", "slave3", "slave4", "slave5"]
    assert column(result, "esi") == ["yes", "yes", "no", "no", "no"]


def test_a_sweeps_scenario_finds_the_files_from_its_own_folder(tmp_path):
    for folder in ("in", "out"):
        (tmp_path / folder).mkdir()
    (tmp_path / "in/line.xml").write_text(eni(box(**ACURO)))
    (tmp_path / "in/v.xml").write_text(FAMILY)
    (tmp_path / "in/s.yaml").write_text(
        "{eni: line.xml, esi: [v.xml], steps: [wait: {state: op, within: 5 s},"
        " expect: {state: op, within: 1 ms}]}")
    result = encsim("sweep", "--virtual", "in/s.yaml", "--random", 20, "--kinds",
                    "watchdog-reset", "--output", "out/s.yaml", cwd=tmp_path)
    assert result.returncode == 1, result.stdout + result.stderr
    assert column(encsim("check", "out/s.yaml", cwd=tmp_path), "model") == ["hengstler-ac58"]


@pytest.mark.parametrize("copies, status", [("true", 0), ("false", 1)])
def test_the_example_passes_only_if_the_program_switches_the_relay(tmp_path, copies, status):
    (tmp_path / "bench.yaml").write_text(f"virtual-master: {{copy-inputs: {copies}}}")
    result = encsim("test", "--virtual", "--bench", tmp_path / "bench.yaml",
                    EXAMPLE.with_name("relay-follows-input.yaml"))
    assert result.returncode == status, result.stdout + result.stderr
