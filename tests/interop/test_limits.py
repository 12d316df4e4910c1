"""A file past a documented limit is refused with its place, in bounded memory."""
import os
import re

import pytest

from harness import encsim

DEVICE = "devices: {a: {model: hengstler-ac58}}\n"
MIB = 1 << 20
BOUNDED = {**os.environ, "ASAN_OPTIONS": "hard_rss_limit_mb=400:quarantine_size_mb=16"}


def check(folder, files):
    """Checks all the scenarios in one go. A number stands for a file of so many zeros."""
    for name, content in files.items():
        with open(folder / name, "w") as file:
            file.truncate(content) if isinstance(content, int) else file.write(content)
    return encsim("check", *[name for name in files if name.endswith(".yaml")], cwd=folder,
                  env=BOUNDED)


def assert_refused(folder, cases, other_files=None):
    """Each case is a scenario, and a pattern for the only line that it may bring."""
    files = {f"{number}.yaml": text for number, (text, _) in enumerate(cases)}
    result = check(folder, {**files, **(other_files or {})})
    lines = result.stderr.splitlines()
    assert (result.returncode, len(lines)) == (2, len(cases)), result.stderr
    for line, (_, cause) in zip(lines, cases):
        assert re.match(r"[\w.]+:\d+: ", line) and re.search(cause, line), line


def listed(*items, times=1):
    return f"[{', '.join(items * times)}]"


def steps(*items, times=1):
    return f"{DEVICE}steps: {listed(*items, times=times)}\n"


def bomb(leaf, depth, wrap="{{repeat: {{times: 1, steps: {}}}}}"):
    """Items that each stand for ten of the one before."""
    return [f"&a0 {leaf}"] + [f"&a{level + 1} " + wrap.format(listed(f"*a{level}", times=10))
                              for level in range(depth)]


def test_yaml_and_its_aliases(tmp_path):
    half = f"parameters: {{p: {listed(*bomb('[a, a, a, a]', 5, '{}'))}}}\n"
    assert_refused(tmp_path, [
        (4 * MIB + 1, "larger than 4 MiB"),
        (1 << 36, "larger than 4 MiB"),
        ("tags: " + "[" * 32 + "]" * 32, "nested too deeply; the limit is 32"),
        ("name: " + "x" * 65537, "a value has at most 64 KiB"),
        ("tags: " + listed(*[f"&a{i} x" for i in range(1001)]), "at most 1000 anchors"),
        ("name: &a x\ntags: " + listed("*a", times=100001), "at most 100000 aliases"),
        (steps(*bomb("{wait: {object: 6004h, equals: 1}}", 7)), "at most 1000000 values"),
        (steps(*bomb(f"{{wait: {{command: {'x' * 60000}}}}}", 3)), "and 16 MiB"),
        (f"parameters: {{p: {listed(*bomb('x', 9, '{}'))}}}", "at most 1000000 values"),
        (f"bench: {listed(*bomb('x', 9, '{}'))}", "at most 1000000 values"),
        (half + "bench: half.bench", "^half.bench:1: .* at most 1000000 values"),
    ], {"half.bench": half})


def test_counts(tmp_path):
    many = "devices: {a: {model: hengstler-ac58, count: 200}}\n"
    assert_refused(tmp_path, [
        ("devices: {a: {model: hengstler-ac58, count: 4097}}", "give 1 to 4096"),
        ("devices: {a: {model: kuebler-5868, count: 9}, b: {model: kuebler-5868, count: -8}}",
         "give 1 to 4096"),
        ("devices:\n a: {model: kuebler-5868}\n b: &b {model: kuebler-5868, count: 4096}\n c: *b",
         ":3: a bench holds at most 4096 devices"),
        ("devices:\n" + "".join(f"  d{i}:\n" for i in range(4097)), "at most 4096 devices"),
        ("devices: {a: {model: baumer-eb360-mt, count: 9, node: 120}}", "the highest is 127"),
        ("shafts:\n" + "".join(f"  s{i}:\n" for i in range(1025)), "at most 1024 shafts"),
        ("parameters:\n" + "".join(f"  p{i}: 1\n" for i in range(65)), "up to 64 plain keys"),
        ("bench: " + listed("one.bench", times=33), "at most 32 files"),
        (steps(*bomb("{status: }", 5)), "at most 100000 steps"),
        (steps("play: {file: missing.csv}", times=257), "at most 256 traces"),
        (many + f"steps: {listed(*bomb('{wait: {device: b, state: op}}', 4))}", "no device 'b'"),
    ], {"one.bench": "version: 1"})


def test_what_parameters_stand_for(tmp_path):
    long = f"parameters: {{a: {'x' * 4000}, c: {{command: {listed('$a', times=20)}}}}}\n"
    doubling = "".join(f"  p{i + 1}: $p{i}$p{i}\n" for i in range(40))
    assert_refused(tmp_path, [
        (f"parameters:\n  p0: x\n{doubling}name: $p40", "with its parameters this is too long"),
        (long + steps("wait: {that: $c}"), "a value has at most 64 KiB"),
        (long + steps(*bomb("{wait: {command: $a}}", 4)), "and a file 16 MiB"),
    ])


def test_patterns(tmp_path):
    assert_refused(tmp_path, [(steps(f"wait: {{output: '{text}'}}"), cause) for text, cause in [
        ("(((a{100}){100}){100}){100}", "too large"),
        ("a" + "+" * 60000, "too long"),
        ("(" * 30000 + ")" * 30000, "nested at most 64 deep"),
        (r"(a*)(a*)\2\1b", "no back-references"),
    ]])


def test_traces_and_vendors_files(tmp_path):
    def play(name):
        return steps(f"play: {{file: {name}}}")

    def esi(name):
        return f"devices: {{a: {{model: hengstler-ac58, esi: {name}}}}}"

    laughs = "".join(f'<!ENTITY a{i + 1} "{f"&a{i};" * 10}">' for i in range(9))
    assert_refused(tmp_path, [
        (play("long.csv"), "^long.csv:2: the line has 65536 characters or more"),
        (play("late.csv"), "^late.csv:1: no header"),
        (play("zeros"), "^zeros:1: this is not text"),
        (esi("zeros"), "^zeros:1: the file is larger than 32 MiB"),
        (esi("laughs.xml"), "^laughs.xml:2: .* no entities"),
        (esi("wide.xml"), "at most 500000 elements"),
        (esi("keys.xml"), "an element 64 attributes"),
        (esi("deep.xml"), "depth in document: 256"),
        ("devices: {a: {model: baumer-eb360-mt, eds: zeros}}", "larger than 16 MiB"),
    ], {"long.csv": "t [s],x [rev]\n" + "0" * MIB, "zeros": 1 << 36,
        "late.csv": "\n" * 200 + "t [s],x [rev]\n0,0\n1,1",
        "laughs.xml": f'\n<!DOCTYPE a [<!ENTITY a0 "ha">{laughs}]><a>&a9;</a>',
        "wide.xml": "<a>" + "<b/>" * 500000, "deep.xml": "<a>" * 300,
        "keys.xml": "<a " + " ".join(f'a{i} = ""' for i in range(65)) + "/>"})


def test_many_devices_cannot_read_a_large_file_for_ever(tmp_path):
    devices = "".join(f"  d{i}: {{model: hengstler-ac58, esi: zeros}}\n" for i in range(99))
    result = check(tmp_path, {"s.yaml": "devices:\n" + devices, "zeros": 33 * MIB})
    assert result.stderr.splitlines()[-1].startswith("s.yaml:5: the devices name over 128 MiB")


@pytest.mark.parametrize("path", ["pipe", "/dev/zero"])
def test_a_pipe_or_a_device_is_never_opened(tmp_path, path):
    os.mkfifo(tmp_path / "pipe")
    result = check(tmp_path, {
        "1.yaml": f"bench: {path}", "2.yaml": steps(f"play: {{file: {path}}}"),
        "3.yaml": f"devices: {{a: {{model: hengstler-ac58, esi: {path}}}}}",
        "4.yaml": f"devices: {{a: {{model: baumer-eb360-mt, eds: {path}}}}}"})
    errors = result.stderr + encsim("check", path, cwd=tmp_path).stderr
    assert errors.count(f"cannot read {path}: it is not a plain file") == 5


def test_what_lies_within_the_limits_is_taken(tmp_path):
    words = "|".join(rf"\bword{i}\b" for i in range(40))
    patterns = [words, r"^ *(\[[0-9.]+\] )?(warning|alarm):( .*)?$", "[(][[:digit:]]{1,400}[)]",
                "(.*)?lost", r"\(\(" * 20]
    result = check(tmp_path, {
        "1.yaml": f"name: {'x' * 65536}\n" + steps(*[f"wait: {{output: '{p}'}}" for p in patterns]),
        "2.yaml": steps(*bomb("{wait: {object: 6004h, equals: 1}}", 3)),
        "3.yaml": steps("play: {file: t.csv}", times=256),
        "4.yaml": steps("play: {file: sheet.csv, loop: true}"),
        "t.csv": "\n" * 199 + "t [s],x [rev]\n0,0\n1,1",
        "sheet.csv": "t [s];x [rev]\n0;0\n1;1\n" + ";\n" * 100000})
    assert (result.returncode, result.stderr) == (0, "")
