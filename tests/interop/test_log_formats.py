"""encsim replay on what python-can, can-utils and Wireshark write; EDS and DCF files of others."""
import configparser
import gzip
import subprocess

import can
import pytest

from harness import DATA, encsim

EB360 = "baumer-eb360-mt"
START_UP = [(0x701, "00"), (0x601, "4018100200000000"), (0x581, "4318100290000000"),
            (0x601, "4000100000000000"), (0x581, "4300100096010100"), (0x000, "0101")]
POSITIONS = 3000  # more than one container of a .blf holds


def write_log(path):
    """The device type is a singleturn's. The shaft makes a quarter turn in each 100 ms."""
    frames = [(identifier, bytes.fromhex(data)) for identifier, data in START_UP]
    frames += [(0x181, (4096 * i).to_bytes(4, "little")) for i in range(POSITIONS)]
    with can.Logger(str(path)) as logger:
        for number, (identifier, data) in enumerate(frames):
            logger(can.Message(timestamp=1.7e9 + number / 10, arbitration_id=identifier, data=data,
                               is_extended_id=False, channel="can0"))


def convert(log, name):
    path = log.with_name(name)
    if name.startswith("utils"):
        options = ["-f"] if "fd" in name else []
        subprocess.run(["log2asc", *options, "-I", log, "-O", path, "can0"], check=True)
    elif name.endswith(".gz"):
        path.write_bytes(gzip.compress(convert(log, path.stem).read_bytes()))
    else:
        write_log(path)
    return path


@pytest.mark.parametrize("name", ["a.trc", "a.asc", "a.blf", "utils.asc", "utils-fd.asc",
                                  "a.log.gz", "a.blf.gz"])
def test_the_logs_of_other_writers_give_the_difference_and_the_motion(tmp_path, name):
    write_log(tmp_path / "a.log")
    result = encsim("replay", convert(tmp_path / "a.log", name), "--device", EB360,
                    "--trace", tmp_path / "motion.csv")
    assert "(1000h:00)\n  recorded  00010196h\n  model     00020196h" in result.stdout
    assert result.returncode == 1 and result.stdout.endswith("\n1 difference.\n")
    rows = (tmp_path / "motion.csv").read_text().splitlines()[1:]
    assert len(rows) == POSITIONS
    assert [float(cell) for cell in rows[-1].split(",")] == pytest.approx(
        [(POSITIONS - 1) / 10, (POSITIONS - 1) / 4], abs=1e-3)


def test_a_packed_pcapng_gives_the_report_of_the_plain_file(tmp_path):
    plain, packed = DATA / "captures" / "soem-sm.pcap", tmp_path / "a.pcapng.gz"
    pcapng = subprocess.check_output(["editcap", "-F", "pcapng", plain, "-"])
    packed.write_bytes(gzip.compress(pcapng))
    results = [encsim("replay", path, "--device", "kuebler-5868") for path in (plain, packed)]
    assert [result.returncode for result in results] == [0, 0]
    assert results[0].stdout.replace(str(plain), str(packed)) == results[1].stdout


def export(tmp_path, text, keys=""):
    (tmp_path / "v.dcf").write_text(text)
    result = encsim("export", "eds", f"{EB360},eds=v.dcf{keys}", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    eds = configparser.ConfigParser()
    eds.read_string(result.stdout)
    return lambda section: eds[section]["DefaultValue"], result.stderr


@pytest.mark.parametrize("lines, identity, warning", [
    ("VendorNumber=0xABC\nProductNumber=0\nRevisionNumber=2", [0xABC, 0, 2], ""),
    ("VendorNumber=0\nProductNumber=0x0", [0, 0, 0x30000], ""),
    ("VendorNumber=0xABC\nProductNumber=", [0xABC, 0x90, 0x30000], "no ProductNumber"),
    ("VendorNumber=1\n[1018sub2]\nDefaultValue=0\nParameterValue=7", [1, 7, 0x30000], ""),
], ids=range(4))
def test_an_eds_needs_no_product_code(tmp_path, lines, identity, warning):
    default, errors = export(tmp_path, f"[DeviceInfo]\n{lines}\n")
    assert [int(default(f"1018sub{i}"), 0) for i in (1, 2, 3)] == identity
    assert warning in errors and bool(errors) == bool(warning)


def dcf(values):
    return ("[DeviceInfo]\nVendorNumber=0x5F\nProductNumber=0x90\n"
            "[DeviceComissioning]\nNodeID=12\nBaudrate=500\n"
            + "".join(f"[{section}]\nDefaultValue=1\nParameterValue={value}\n"
                      for section, value in values.items()))


def test_a_dcf_gives_node_bit_rate_and_values_and_keys_override_it(tmp_path):
    text = dcf({"1017": 250, "6001": "0xE10", "6200": 20, "1801sub1": "0xC000028C",
                "1800sub1": "0x40000333", "1A00sub0": 2}) + "[1A00Value]\n2=0x65030010\n"
    default, errors = export(tmp_path, text)
    assert errors == ""
    assert [int(default(section), 0) for section in
            ("2101", "2100", "1017", "6001", "1800sub5", "1A00sub0", "1A00sub2")] == [
        12, 6, 250, 3600, 20, 2, 0x65030010]

    default, _ = export(tmp_path, text, ",node=3,bitrate=125k,6001h=100")
    assert [int(default(section), 0) for section in ("2101", "2100", "6001")] == [3, 4, 100]
    assert default("1801sub1") == "0xC0000283"
    assert default("1800sub1") == "0x40000333"


def test_a_warning_lists_the_values_of_a_dcf_that_the_model_cannot_take(tmp_path):
    default, errors = export(tmp_path, dcf({
        "1017": 70000, "1A00sub0": 2, "1A00sub2": "0x60410010", "2101": 1, "5000": 1,
        "6001": 100000, "6504": 5}))
    for part in ("1017h:00 in line 9 (no number of its type)", "1A00h:00 in line 12 (the model can",
                 "2101h:00 in line 18", "5000h:00 in line 21 (no such object)",
                 "6001h:00 in line 24 (out of range)", "6504h:00 in line 27 (fixed in the model)"):
        assert part in errors
    assert [int(default(section), 0) for section in ("1A00sub0", "2101", "6001")] == [1, 12, 16384]
