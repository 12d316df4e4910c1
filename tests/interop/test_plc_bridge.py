"""A user's own bridge, and what holds for every link."""
import os
import pathlib
import re
import shlex
import socket

import pytest

from harness import ROOT, encsim, eventually, free_port
from plc_command import refusal, value, watching

CONNECTS = """read -r l; echo '{"ok": true}'; """


def answering(line):
    return f"bridge:{CONNECTS}while read -r l; do printf '%s\\n' {shlex.quote(line)}; done"


def test_the_example_of_the_manual_works(tmp_path):
    manual = (ROOT / "docs" / "reference" / "plc-links.md").read_text()
    (tmp_path / "bridge.py").write_text(re.search("```python\n(.*?)```", manual, re.S)[1])
    url = "bridge:/usr/bin/python3 bridge.py"
    assert value(url, "count", "-12", cwd=tmp_path) == "-12"
    assert "speed: no such variable" in refusal(2, url, "speed", cwd=tmp_path)


@pytest.mark.parametrize("item, printed", [
    ('{"value": true}', "true"),
    ('{"value": -9007199254740993}', "-9007199254740993"),
    ('{"value": "18446744073709551615", "type": "u64"}', "18446744073709551615"),
    ('{"value": 0.10000000149011612, "type": "f32"}', "0.1"),
    ('{"value": "nan", "type": "f64"}', "nan"),
    ('{"value": "a\\u001b[2J"}', "a?[2J"),
])
def test_values(item, printed):
    assert value(answering(f'{{"values": [{item}]}}'), "x") == printed


@pytest.mark.parametrize("url, words", [
    (answering('{"values": [{"value": null}]}'), "gives no value"),
    (answering('{"values": [{"value": 256, "type": "u8"}]}'), "does not fit the type u8"),
    (answering('{"values": [{"value": 18446744073709551615}]}'), "must be in quotes"),
    (answering('{"values": [{"error": "forced"}]}'), "x: forced"),
    (answering('{"values": []}'), "one for each name"),
    (answering('{"down": "cable pulled"}'), "cable pulled"),
    (answering("Welcome"), "no JSON object"),
    (answering('{"values": [{"value": 1}]}\n{}'), "more than one line"),
    (f"bridge:{CONNECTS}read -r l; cat /dev/zero", "too long"),
    (f"bridge:{CONNECTS}yes stuck >&2", "has not answered within 1 s; its last message: s"),
    ("bridge:echo one >&2; echo two >&2; exit 1", "has ended; its last message: two"),
])
def test_a_bridge_that_misbehaves_gives_an_error_and_no_value(url, words):
    assert words in refusal(3, url, "x")


def test_a_bridge_that_ends_is_started_again_and_leaves_nothing_behind(tmp_path):
    script = (f"sleep 600 >/dev/null & echo $! >>pids; {CONNECTS}"
              "while read -r l && [ ! -e end ]; do "
              """echo '{"values": [{"value": 1}]}'; done; rm -f end; exec >&-; wait""")
    with watching("bridge:" + script, "x", cwd=tmp_path) as watch:
        assert watch.next() == "1"
        (tmp_path / "end").touch()
        assert watch.next() == "no value: the bridge has ended"
        assert watch.next_value() == "1"

    def runs(pid):
        try:
            return pathlib.Path(f"/proc/{pid}/cmdline").read_bytes()
        except OSError:
            return False

    pids = (tmp_path / "pids").read_text().split()
    assert len(pids) >= 2
    eventually(lambda: not any(map(runs, pids)), "the end of what the bridge has started")


def test_no_other_process_gets_the_password_from_the_environment(tmp_path):
    environment = {**os.environ, "ENCSIM_PLC_PASSWORD": "hunter2", "OTHER": "kept"}
    url = answering('{"values": [{"value": 1}]}').replace(
        ":", ":cat /proc/$$/environ >own; cat /proc/$PPID/environ >parent; ", 1)
    value(url, "x", cwd=tmp_path, env=environment)
    (tmp_path / "s.yaml").write_text(
        "steps: [{expect: {command: env >command; test -s master, within: 20 s}}]\n")
    port = f"udp:127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    result = encsim("test", "s.yaml", "--device", "hengstler-ac58", "--ethercat", port,
                    "--", "sh", "-c", "env >master; exec sleep 60", cwd=tmp_path, env=environment)
    for name in "own", "parent", "command", "master":
        assert (tmp_path / name).exists(), result
        seen = (tmp_path / name).read_bytes()
        assert b"OTHER=kept" in seen and b"hunter2" not in seen


def test_a_password_in_the_url_is_refused_and_not_repeated():
    for url in "opc.tcp://me:hunter2@127.0.0.1:0", "ads://127.0.0.1:0?user=me&password=hunter2":
        text = refusal(2, url, "x")
        assert "must not hold a password" in text and "hunter2" not in text
