"""Every way to write a value gives one result, and what is ambiguous gets its line and cause."""
import json
import re
import sysconfig

import pytest

from harness import encsim, in_private_network

SCENARIO = """name: Prüfung für 5 €
virtual-master: {{cycle: 1000{us}}}
shafts: {{0: {{speed: {rpm}}}}}
devices:
  1: {{model: hengstler-ac58, shaft: 0, latency: 50{us}, max-speed: {rpm}, lines: {0800}}}
  2: {{model: baumer-eb360-mt, node: {10}, vendor-id: {EC}, {1017}: {64}, boot-time: 500{us}}}
steps:
  - wait: {{device: 1, read-register: {0130}, within: 900000{us}}}
  - wait: {{can: {00}, data: {01} {10}}}
  - wait: {{state: op}}
  - expect: {{device: 2, object: {1018}:{01}, equals: {EC}}}
  - expect: {{write: {6004}, value: {10}, never: 500{us}}}
  - expect: {{emergency: {4200}, never: 500{us}}}
  - fault: {{device: 1, kind: sdo-abort, object: {6004}, code: {06060000}, for: 700{us},
            optional: true}}
  - fault: {{device: 1, kind: link-down, after: 300{us}, for: 200{us}, when: {{time: 9{us}}}}}
  - set: {{device: 2, top-speed: {rpm}, latency: 70{us}}}
  - move: {{by: 1 rev, speed: {rpm}, acceleration: 1000 rev/s2}}
  - sleep: 50000{us}
  - status:
"""


def spelled(rpm, us, hexadecimal):
    values = {"rpm": rpm, "us": us}
    text = re.sub(r"(?<={)(\w+)}", lambda name: f"\0{values.get(name[1]) or hexadecimal % name[1]}",
                  SCENARIO)
    return text.replace("{\0", "").replace("{{", "{").replace("}}", "}")


def run_all(folder, files, *arguments, **options):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    result = encsim("test", "--virtual", "--json", "r.json", ".", *arguments, cwd=folder, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads((folder / "r.json").read_text())["scenarios"]


def test_all_spellings_and_encodings_give_one_result(tmp_path):
    plain = spelled("600 rpm", " us", "0x%s")
    results = run_all(tmp_path, {
        "0.yaml": plain.encode(),
        "1.yaml": spelled("600rpm", "µs", "%sh").replace("\n", "\r\n").encode("cp1252"),
        "2.yaml": spelled("600 1/min", " μs", "%sh").encode("utf-16"),
        "3.yaml": spelled("600\u00a0U/min", "\u202fus", "0x%s").encode("utf-8-sig"),
        "4.YAML": spelled("600 rpm", " µs", "%sh").upper().encode("utf-16-be"),
        "5.yaml": plain.title().encode("utf-32")})
    assert {result["name"].lower() for result in results} == {"prüfung für 5 €"}
    assert results[0]["statuses"][0]["shafts"][1]["speed_rpm"] == 600
    assert [result["statuses"] for result in results] == [results[0]["statuses"]] * 6


def test_each_character_is_decoded(tmp_path):
    names = {"cp1252": bytes(range(128, 256)).decode("cp1252", "ignore"), "utf-16": "aé€𝜔",
             "utf-32": "é€𝜔"}
    files = {f"{code}.yaml": f"name: '{names[code]}'\nsteps: []".encode(code) for code in names}
    results = run_all(tmp_path, files, "--device", "hengstler-ac58")
    assert [result["name"] for result in results] == list(names.values())


@pytest.mark.skipif(not in_private_network(), reason="needs the right to mount")
def test_a_system_without_converters_reads_utf8_and_says_what_it_lacks(tmp_path):
    hide = 'mount -t tmpfs x "$0" && ! iconv -f CP1252 </dev/null 2>&0 && exec "$@"'
    modules = f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/gconv"
    prefix = ("unshare", "--mount", "sh", "-c", hide, modules)
    text = "steps: []\nname: é"
    run_all(tmp_path, {"a.yaml": text.encode()}, "--device", "hengstler-ac58", prefix=prefix)
    (tmp_path / "a.yaml").write_bytes(text.encode("cp1252"))
    result = encsim("check", "a.yaml", cwd=tmp_path, prefix=prefix)
    assert result.returncode == 2
    assert re.match(r"a.yaml:2: .* no converter from CP1252", result.stderr)


def test_traces_as_spreadsheets_and_scopes_write_them(tmp_path):
    traces = [
        "TIME [µS];SPEED [1/MIN]\r\n0;-60\r\n1000000;-60,0\r\n",
        "Scope 1\n\nt [s]\tn [U/min]\n[s]\t[U/min]\n\n0\t\u221260\n1\t\u221260\n",
        "t [ms],x [deg]\n0 ms,0°\n# a remark\n#500,7\n1000 ms,-360°\n",
        'note,t [s],x [rev]\n5" wheel,0,0\n#N/A,1,-1\n"a, ""b""",2,-2\n']
    files = {}
    for number, trace in enumerate(traces):
        files[f"{number}.csv"] = trace.encode("utf-16")
        files[f"{number}.yaml"] = b"steps: [play: {file: %d.csv}, sleep: 0.5s, status: {}]" % number
    for result in run_all(tmp_path, files, "--device", "baumer-eb360-mt"):
        assert result["statuses"][0]["shafts"][0]["position_rev"] == pytest.approx(-0.5)


POINT = "write decimals with a point"
AMBIGUOUS = [
    ("steps:\n  - sleep: 0,5 s", POINT),
    ("steps:\n  - {sleep: 0,5 s}", POINT),
    ("\nsteps: [sleep: 0,5 s]", POINT),
    ("steps:\n  - expect: {state: op, within: 0,5 s}", POINT),
    ("steps:\n  - fault: {kind: link-down, when: {time: 0,5 s}}", POINT),
    ("steps:\n  - fault: {kind: position-jump, by: -0,5 rev}", POINT),
    ("steps:\n  - fault: {kind: drop-frames, probability: '0,5'}", POINT),
    ("steps:\n  - follow: {udp: '127.0.0.1:1', scale: '0,5 rpm'}", POINT),
    ("devices:\n  b: {model: kuebler-5868, latency: 0,5 ms}", POINT),
    ("\nparameters: {pause: 0,5 s}", POINT),
    ("\nvirtual-master: {cycle: 0,5 ms}", POINT),
    ("steps:\n  - sleep: 5", "needs a unit"),
    ("steps:\n  - wait: {gap: 5}", "needs a unit"),
    ("steps:\n  - fault: {kind: link-down, for: 5}", "needs a unit"),
    ("steps:\n  - move: {speed: 6001/min}", "has the wrong unit"),
    ("steps:\n  - wait: {read-register: 0130}", "write 0130h, or no leading zero"),
    ("steps:\n  - fault: {kind: sdo-abort, code: 06090011}", "write 06090011h"),
    ("steps:\n  - wait: {outputs: 0, data: 0x0102}", "as in \"01 ?? 7F\""),
    ("steps:\n  - wait: {outputs: 0, data: 0102h}", "as in \"01 ?? 7F\""),
    ("shafts:\n  Shaft: {speed: 1 rpm}", "the default shaft is spelled 'shaft'"),
    ("version:\u00a01\nname: a", "line 1 has a no-break space"),
    ("version: 1\nname: a\x01", "control characters"),
]
AMBIGUOUS_ROWS = [("#DIV/0!,0", "'#DIV/0!' is not a number"), ("0,", "a cell is empty"),
                  ("0 ms,0", "in the header's unit"), ("ms,rev", "'ms' is not a number"),
                  ('0,0,"two\n3,4,lines"', "remove the line break")]


def test_what_is_ambiguous_gets_its_file_line_and_cause(tmp_path):
    expected = {}
    for number, (text, cause) in enumerate(AMBIGUOUS):
        (tmp_path / f"{number}.yaml").write_text(text)
        expected[f"{number}.yaml:2: "] = cause
    for number, (row, cause) in enumerate(AMBIGUOUS_ROWS):
        (tmp_path / f"t{number}.yaml").write_text(f"steps: [play: {{file: {number}.csv}}]")
        (tmp_path / f"{number}.csv").write_text(f"t [s],x [rev],note\n{row}\n5,0\n6,0\n")
        expected[f"{number}.csv:2: "] = cause
    result = encsim("check", ".", "--device", "hengstler-ac58", cwd=tmp_path)
    for place, cause in expected.items():
        assert re.search(f"^./{place}.*{re.escape(cause)}", result.stderr, re.MULTILINE), place


def test_a_point_that_may_separate_thousands_gets_a_warning(tmp_path):
    (tmp_path / "a.yaml").write_text("""version: 1
devices: {e: {model: hengstler-ac58, max-speed: 12.000 min-1}}
steps:
  - move: {speed: -1.500 U/min, over: 1.500 s}
  - move: {speed: 0.125 rpm}
  - move: {speed: 1500.000 rpm}
  - move: {speed: 1.250 rev/s}
""")
    result = encsim("check", "a.yaml", cwd=tmp_path)
    assert result.returncode == 0
    assert re.findall(r"a.yaml:(\d): warning: .* write (\S+) if", result.stderr) == \
        [("2", "12000"), ("4", "1500")]
