"""The OPC UA bridge, against an asyncua server. Each start of either costs a second or more, so
most cases talk to one bridge in its protocol."""
import concurrent.futures
import json
import os
import pathlib
import subprocess
import types

import pytest

from harness import ROOT
from plc_command import patient, refusal, watching
from plc_servers import OpcUaServer, asyncua_python, make_certificate

PASSWORD = 'pä"ss hunter2'
TYPES = {"Boolean": ("bool", True), "SByte": ("i8", -128), "Byte": ("u8", 255),
         "Int16": ("i16", -2), "UInt16": ("u16", 65535), "Int32": ("i32", -2 ** 31),
         "UInt32": ("u32", 2 ** 32 - 1), "Int64": ("i64", -2 ** 63), "UInt64": ("u64", 2 ** 64 - 1),
         "Float": ("f32", -1.5), "Double": ("f64", 0.1), "String": ("string", "Größe")}


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    """An open server, one that wants encryption and a user, and a bridge."""
    folder = tmp_path_factory.mktemp("opcua")
    with concurrent.futures.ThreadPoolExecutor() as pool:
        own, server = pool.map(make_certificate, [folder] * 2, ["encsim", "plc"],
                               ["urn:encsim", "urn:freeopcua:python:server"])
    variables = {kind: (kind, type(number)()) for kind, (_, number) in TYPES.items()}
    variables |= {'"DB;1"."x=y"': ("Int16", 3), "array": ("Int16", [1, 2]),
                  "constant": ("Int16", 4, "read-only"), "watched": ("Double", 0.5)}
    servers = (OpcUaServer(variables),
               OpcUaServer({"x": ("UInt64", 1)}, *server, users={"tester": PASSWORD}))
    with subprocess.Popen([asyncua_python(), "-I", ROOT / "sim" / "plc" / "opcua_bridge.py"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as bridge, \
            servers[0] as plain, servers[1] as secure:
        def ask(**request):
            print(json.dumps(request), file=bridge.stdin, flush=True)
            return json.loads(bridge.stdout.readline())

        def connect(to, **changes):
            settings = {"user": "tester", "password": PASSWORD, "certificate": own[0],
                        "key": own[1], "server-certificate": server[0]}
            settings = settings if to is secure else dict.fromkeys(settings, "")
            return ask(connect=1, endpoint=to.url, timeout=20,
                       **{key: str(text) for key, text in (settings | changes).items()})

        yield types.SimpleNamespace(
            folder=folder, plain=plain, secure=secure, ask=ask, connect=connect,
            environment={**os.environ, "ENCSIM_PYTHON": asyncua_python()})


def test_each_type_is_written_and_read(bench):
    assert bench.connect(bench.plain) == {"ok": True}
    for kind, (name, number) in TYPES.items():
        sent = str(number) if name == "u64" else number
        assert bench.ask(write=f"ns=2;s={kind}", type=name, value=sent) == {"ok": True}
        assert bench.plain[kind] == number
        assert bench.ask(read=[f"ns=2;s={kind}"]) == {"values": [{"type": name, "value": sent}]}
    assert "BadUserAccessDenied" in bench.ask(write="ns=2;s=constant", type="i16", value=1)["error"]


def test_a_name_that_is_wrong_does_not_spoil_the_others(bench):
    wrong = {"ns=2;s=boolean": "no such node", "MAIN.x": "no node id", "ns=70000;i=1": "no node id",
             "nsu=urn:other;s=x": "it has http://opcfoundation.org/UA/", "i=85": "no variable",
             "ns=2;s=array": "an array of Int16", "i=2258": "its type is DateTime"}
    assert bench.connect(bench.plain) == {"ok": True}
    *answers, last = bench.ask(read=[*wrong, 'nsu=urn:test:plc;s="DB;1"."x=y"'])["values"]
    assert last == {"type": "i16", "value": 3}
    for words, answer in zip(wrong.values(), answers, strict=True):
        assert words in answer["unknown"]


def test_what_is_wrong_with_the_security_is_final_and_named(bench):
    for changes, words in [
            ({"password": "wrong"}, "refuses the user or the password"),
            ({"server-certificate": bench.folder / "encsim.pem"}, "certificate is not the one in"),
            ({"server-certificate": "", "user": ""}, "offers only Basic256Sha256/SignAndEncrypt"),
            ({"server-certificate": bench.folder / "none"}, "No such file"),
            ({"certificate": bench.folder / "encsim-key.pem"}, "is no certificate"),
            ({"key": bench.folder / "plc-key.pem"}, "is not the key of")]:
        assert words in bench.connect(bench.secure, **changes)["refused"]


def test_a_user_writes_over_an_encrypted_channel(bench):
    (bench.folder / "secret").write_text(PASSWORD + "\r\n")
    url = patient(bench.secure.url + "?server-certificate=plc.pem&certificate=encsim.pem"
                  "&key=encsim-key.pem&user=tester&password-file=secret")
    with watching(url, "ns=2;s=x", str(2 ** 64 - 1), cwd=bench.folder,
                  env=bench.environment) as watch:
        assert watch.next().split()[0] == str(2 ** 64 - 1)
        (bridge,) = [pid for path in pathlib.Path(f"/proc/{watch.process.pid}/task").iterdir()
                     for pid in (path / "children").read_text().split()]
        for name in "cmdline", "environ":
            assert b"hunter2" not in pathlib.Path(f"/proc/{bridge}/{name}").read_bytes()
    assert bench.secure["x"] == 2 ** 64 - 1


def test_a_missing_python_or_asyncua_is_explained(bench, tmp_path):
    (tmp_path / "asyncua.py").write_text("raise ImportError('not installed')\n")
    for changes in {"ENCSIM_PYTHON": str(tmp_path / "python")}, {"PYTHONPATH": str(tmp_path)}:
        assert "pip install asyncua" in refusal(3, bench.plain.url, "i=2259",
                                                env=bench.environment | changes)


def test_a_bad_status_and_a_lost_server_give_no_value(bench, tmp_path):
    """It ends the open server, so it comes last."""
    (tmp_path / "asyncua.py").write_text("raise SystemExit('from the working directory')\n")
    with watching(patient(bench.plain.url), "ns=2;s=watched", cwd=tmp_path,
                  env=bench.environment) as watch:
        assert watch.next() == "0.5"
        bench.plain["watched"] = float("-inf")
        assert watch.next().startswith("-inf  (changed")
        bench.plain.set_status("watched", "BadDeviceFailure")
        assert watch.next() == "no value: the server answers with BadDeviceFailure"
        bench.plain["watched"] = 2.0
        assert watch.next() == "2"
        bench.plain.process.kill()
        assert watch.next().startswith("no value: the connection to the OPC UA server has failed")
