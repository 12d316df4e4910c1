"""What `encsim check` says about a plant step and its FMU."""
import stat
import struct
import zipfile

import pytest

from fmu_files import LIBRARY, description, write_fmu
from harness import encsim

XML = "modelDescription.xml"
HEAD = "version: 1\ndevices: {left: {model: hengstler-ac58}}\nsteps:\n"


def link(name):
    entry = zipfile.ZipInfo(name)
    entry.create_system, entry.external_attr = 3, (stat.S_IFLNK | 0o777) << 16
    return entry


def assert_refused(folder, cases, command=("check",)):
    """Each case is the keys of a step, and a part of the message for its line."""
    (folder / "a.yaml").write_text(HEAD + "".join(f"- plant: {{{keys}}}\n" for keys, _ in cases))
    result = encsim(*command, "a.yaml", cwd=folder)
    lines = (result.stdout + result.stderr).splitlines()
    assert result.returncode != 0
    for number, (keys, message) in enumerate(cases, 4):
        assert message in "".join(line for line in lines if f"a.yaml:{number}: " in line), keys


def test_wrong_keys_are_refused(tmp_path):
    write_fmu(tmp_path / "r.fmu", solver='fixedInternalStepSize="0.001"')
    right = "fmu: r.fmu, output: drum.phi, "
    assert_refused(tmp_path, [
        ("fmu: r.fmu", "needs an 'fmu' and its 'output'"),
        ("fmu: none.fmu, output: x", "none.fmu: cannot read it: No such file"),
        ("fmu: ., output: x", "not a plain file"),
        ("fmu: a.yaml, output: x", "an FMU is a ZIP archive"),
        ("fmu: r.fmu, output: drum.Phi", "did you mean 'drum.phi'? The FMU's outputs: drum.w,"),
        ("fmu: r.fmu, output: echo", "'echo' has no unit; say with 'scale'"),
        ("fmu: r.fmu, output: load", "'load' has the unit N.m; say with 'scale'"),
        ("fmu: r.fmu, output: release", "is not a number"),
        (right + "scale: 1 Nm", "give an angle or a speed"),
        (right + "parameter: {}", "did you mean 'parameters'"),
        (right + "parameters: {torque: 1}", "belongs under 'inputs'"),
        (right + "parameters: {echo: 1}", "cannot be set"),
        (right + "parameters: {J: 0}", "out of range; the FMU takes 1e-06 to"),
        (right + "parameters: {J: 1, J: 2}", "given twice"),
        (right + "parameters: {J: 1,5}", "write decimals with a point"),
        (right + "parameters: {load: 5 kg}", "no value in N.m"),
        (right + "parameters: {failure: 1.5}", "not a whole number"),
        (right + "inputs: {load: 1}", "belongs under 'parameters'"),
        (right + "inputs: {in: 600 rpm}", "gives 'in' no unit"),
        (right + "inputs: {torque: {ethercat: 0, type: i16}}", "needs a 'scale'"),
        (right + "inputs: {torque: {ethercat: 0, type: i16, scale: 1 rpm}}", "no value in N.m"),
        (right + "inputs: {torque: {can: 1, type: i16, scale: 1}}", "a device on that bus"),
        (right + "inputs: {torque: {drive: left}}", "no CiA 402 drive"),
        (right + "step: 1.5 ms", "give a multiple"),
        (right + "delay: 0 s", "give 250 us to 1 s")])


def test_wrong_archives_are_refused(tmp_path):
    text = description(3)
    archives = [
        ({"../x": ""}, "'../x' leaves the FMU's folder"),
        ({"a/../../x": ""}, "leaves the FMU's folder"),
        ({"a\\..\\..\\x": ""}, "leaves the FMU's folder"),
        ({"/x": ""}, "leaves the FMU's folder"),
        ({"C:\\x": ""}, "leaves the FMU's folder"),
        ({link("a"): "/x"}, "link 'a' to '/x' can leave"),
        ({link("a/b"): "../../x"}, "can leave"),
        ({link("a"): ".", link("b"): "a/../x"}, "can leave"),
        ({"a/" * 33 + "b": ""}, "32 folders"),
        ({LIBRARY[3]: None, "binaries/x86_64-windows/rotor.dll": ""},
         f"no Linux binary for this machine ({LIBRARY[3]}), but only binaries/x86_64-windows/"),
        ({LIBRARY[3]: None, "sources/rotor.c": ""}, "no binary at all"),
        ({XML: None, f"rotor/{XML}": text}, f"no {XML} at its top"),
        ({XML: ""}, "it is empty"),
        ({XML: text[:-30]}, "not valid XML"),
        ({XML: text.replace("CoSimulation", "ModelExchange")}, "for co-simulation"),
        ({XML: text.replace('"3.0"', '"1.0"')}, "line 2: it has FMI 1.0"),
        ({XML: text.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>')}, "no DOCTYPE"),
        ({XML: text.replace('Reference="5"', 'Reference="-5"')}, "'load' needs a 'valueReference'"),
        ({XML: text.replace("<Default", "<a>" * 300 + "<")}, "nested at most 256 deep"),
        ({XML: text.replace("<Unit ", "<Unit " + 'a="" ' * 1100)}, "at most 1024 attributes"),
        ({XML: text.replace('start="0"/>', 'start="0 0"><Dimension start="2"/></Float64>', 1)},
         "'drum.phi' is an array")]
    for number, (entries, _) in enumerate(archives):
        write_fmu(tmp_path / f"{number}.fmu", more=entries)
    state_size(write_fmu(tmp_path / "large.fmu"), 1 << 30)
    assert_refused(tmp_path, [
        *((f"fmu: {number}.fmu, output: drum.phi", message)
          for number, (_, message) in enumerate(archives)),
        ("fmu: large.fmu, output: drum.phi", "unpacks to more than 1 GiB")])


def state_size(path, size):
    """Of the last entry."""
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + 24, size)
    path.write_bytes(content)


@pytest.mark.parametrize("entries, size, message", [
    ({"large": "0" * 100000}, 10, "unpacks beyond the size that it states"),
    ({link("a"): ".", link("a/b"): "../x"}, None, "conflicts with another")])
def test_what_shows_only_in_unpacking_is_refused_then(tmp_path, entries, size, message):
    write_fmu(tmp_path / "r.fmu", more=entries)
    if size:
        state_size(tmp_path / "r.fmu", size)
    assert_refused(tmp_path, [("fmu: r.fmu, output: drum.phi", message)], ("test", "--virtual"))


def test_the_forms_of_other_tools_run(tmp_path):
    text = description(3).replace("UTF-8", "UTF-16").replace("\n", "\r\n").replace(
        'start="0"/>', 'start="0"><Alias name="a&amp;b[1]"/></Float64>', 1)
    write_fmu(tmp_path / "r.fmu", more={
        XML: None, f"./{XML}": text.encode("utf-16"), "resources/": "", "resources/offset": None,
        "data\\offset.txt": "0", link("resources/offset"): "../data/offset.txt"})
    (tmp_path / "a.yaml").write_text(HEAD + "- plant: {fmu: r.fmu, output: 'a&b[1]'}\n")
    result = encsim("test", "--virtual", tmp_path / "a.yaml")
    assert result.returncode == 0, result.stdout + result.stderr
