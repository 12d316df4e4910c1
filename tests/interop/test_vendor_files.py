"""ESI and SII exports, and the device keys esi= and eds=."""
import re
import struct
from xml.etree import ElementTree

import pytest

from ethercat_client import Master
from harness import DATA, encsim

ESI = (DATA / "vendor.xml").read_text()
EDS = (DATA / "vendor.eds").read_text()
AS_PEOPLE_SAVE_IT = pytest.mark.parametrize("encoding, line_end", [
    ("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"),
    ("cp1252", "\r\n"), ("utf-8", "\r")])


def sii(device):
    return encsim("export", "sii", device, text=False).stdout


def hexadecimal(text):
    return int(text.removeprefix("#x"), 16)


def identity(device):
    table = encsim("devices", device).stdout
    return [int(re.search(rf"1018h:0{part} .* ro +\| (\w+?)h? ", table)[1], 16)
            for part in (1, 2, 3)]


def test_the_acuros_esi_has_its_identity_and_the_four_pdos_of_table_6():
    root = ElementTree.fromstring(encsim("export", "esi", "hengstler-ac58").stdout)
    device = root.find("Descriptions/Devices/Device")
    assert hexadecimal(root.findtext("Vendor/Id")) == 0x20041961
    assert hexadecimal(device.find("Type").get("ProductCode")) == 0x547
    assert [sm.get("DefaultSize") for sm in device.iter("Sm")] == ["128", "128", "0", "4"]
    assert [(pdo.get("Sm"), sum(int(bits.text) for bits in pdo.iter("BitLen")) // 8)
            for pdo in device.iter("TxPdo")] == [("3", 4), (None, 5), (None, 8), (None, 8)]
    assert device.find("Mailbox/FoE") is not None
    assert "#x6004" in [index.text for index in device.findall("Profile//Object/Index")]


def test_the_sendixs_esi_has_the_process_data_of_chapter_6():
    root = ElementTree.fromstring(encsim("export", "esi", "kuebler-5868").stdout)
    assert [sm.get("DefaultSize") for sm in root.iter("Sm")] == ["246", "246", "0", "11"]
    assert [hexadecimal(entry.findtext("Index")) << 16 | int(entry.findtext("SubIndex")) << 8 |
            int(entry.findtext("BitLen")) for entry in root.iter("Entry")] == [
        0x60040020, 0x60300120, 0x64000008, 0x21200008, 0x10010108]


def test_the_exported_sii_has_the_keys_values():
    image = sii("hengstler-ac58,alias=0x1234,serial=42,revision=7")
    assert len(image) == 2048
    assert struct.unpack_from("<H6xIIII", image, 8) == (0x1234, 0x20041961, 0x547, 7, 42)


@AS_PEOPLE_SAVE_IT
def test_an_esi_gives_identity_and_layout(tmp_path, encoding, line_end):
    (tmp_path / "v.xml").write_bytes(ESI.replace("\n", line_end).encode(encoding))
    image = sii(f"hengstler-ac58,esi={tmp_path}/v.xml")
    assert struct.unpack_from("<III", image, 16) == (0x20041961, 0x547, 4)
    assert struct.unpack_from("<HHHH", image, 0x30) == (0x1400, 256, 0x1500, 256)


def test_a_master_finds_the_layout_of_the_esi(simulator, veth):
    pair = veth()
    simulator("--ethercat", pair.near, "--device", f"hengstler-ac58,esi={DATA}/vendor.xml")
    slave = Master(pair.far).slave(0).enter_preop()
    assert slave.mailboxes == (0x1400, 256, 0x1500, 256)
    assert slave.number(0x1018, 3) == 4


def test_keys_choose_the_product_and_stand_against_the_file():
    assert identity(f"kuebler-5868,esi={DATA}/vendor.xml,product-code=0x999") == [
        0x20041961, 0x999, 0x21]
    assert identity(f"hengstler-ac58,revision=0x33,esi={DATA}/vendor.xml")[2] == 0x33


@AS_PEOPLE_SAVE_IT
def test_an_eds_gives_the_identity(tmp_path, encoding, line_end):
    (tmp_path / "v.eds").write_bytes(EDS.replace("\n", line_end).encode(encoding))
    assert identity(f"baumer-eb360-mt,eds={tmp_path}/v.eds") == [0xEC, 0x123, 0x00040002]


def test_a_leading_zero_in_an_eds_means_octal(tmp_path):
    (tmp_path / "v.eds").write_text(EDS.replace("0x123", "0123"))
    assert identity(f"baumer-eb360-mt,eds={tmp_path}/v.eds")[1] == 0o123


@pytest.mark.parametrize("device, text, line, cause", [
    ("hengstler-ac58,esi", ESI.replace("</Vendor>", "</Vndor>"), None, "not valid XML"),
    ("hengstler-ac58,esi", ESI.replace("#x1400", "#x14zz"), "#x14zz", "not a whole number"),
    ("hengstler-ac58,esi", ESI.replace('"256"', '"4096"', 1), '"4096"', "give 32 to 1024"),
    ("hengstler-ac58,esi", ESI.replace(">MBoxOut<", ">Inputs<"), "#x1400", "in that order"),
    ("hengstler-ac58,esi", "<a/>", "<a/>", "is this an ESI file"),
    ("hengstler-ac58,esi", "", None, "not valid XML"),
    ("hengstler-ac58,esi", ESI.replace('ProductCode="#x', 'ProductCode="#x' + "0" * 70), None,
     "too long for a number"),
    ("kuebler-5868,esi", ESI, "<EtherCATInfo", "choose one with product-code="),
    ("baumer-eb360-mt,eds", EDS.replace("0x123", "12x3"), "12x3", "not a whole number"),
    ("baumer-eb360-mt,eds", "hello", "hello", "is this an EDS file"),
    ("baumer-eb360-mt,eds", "[a]\nb\0\0c", "\0", "not text"),
], ids=range(11))
def test_a_mistake_in_a_vendors_file_names_the_line(tmp_path, device, text, line, cause):
    (tmp_path / "file").write_text(text)
    result = encsim("devices", f"{device}=file", cwd=tmp_path)
    number = text[:text.index(line)].count("\n") + 1 if line else r"\d+"
    assert result.returncode == 2
    assert re.fullmatch(rf"file:{number}: .*{cause}.*\n", result.stderr)
