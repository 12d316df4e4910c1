"""The variables of a PLC that is the master in virtual time."""
import json
import os
import socket

import pytest

from harness import ROOT, encsim
from virtual_run import NODE, PYTHON, lines_of, run_virtual

ON_CAN = ("--can", "can0")
MODBUS = ("--plc", "modbus://127.0.0.1?interval=10ms")

# Coil 1 follows coil 0 after 300 ms. The PLC listens on port 502 from 0.5 s on, and prints writes.
MODBUS_PLC = """
import socket, struct, sys, time
time.sleep(0.5)
link = socket.create_server(("127.0.0.1", 502)).accept()[0]
coil, since = False, 0
while True:
    header, _, unit, function, address, value = struct.unpack(">4sHBBHH", link.recv(12))
    if function == 5:
        coil, since = bool(value), time.monotonic()
        print("coil", coil)
        if sys.argv[1:] == ["hangs"]:
            time.sleep(1000)
        if sys.argv[1:] == ["exits"]:
            sys.exit(1)
    level = coil and (address == 0 or time.monotonic() > since + 0.3)
    answer = (struct.pack(">BHH", 5, address, value) if function == 5
              else bytes([1, 1, level] if address < 2 else [0x81, 2]))
    link.send(header + struct.pack(">HB", 1 + len(answer), unit) + answer)
"""

ADS_PLC = f"""
import sys, time
sys.path.append({str(ROOT / "tests/interop")!r})
import ads_server
server = ads_server.AdsServer({{"start": ("BOOL", False), "done": ("BOOL", False)}})
ads_server.TcpServer(("127.0.0.1", 48898), lambda peer, *_: server.serve(peer)).handle_request()
while not server["start"]:
    time.sleep(0.005)
time.sleep(0.3)
server["done"] = True
time.sleep(1000)
"""

BRIDGE = """
import json, sys, time
since = float("inf")
for line in sys.stdin:
    request = json.loads(line)
    since = time.monotonic() if "write" in request else since
    values = [{"value": time.monotonic() > since + 0.3} for _ in request.get("read", ())]
    print(json.dumps({"ok": True, "values": values}), flush=True)
"""


def reaction(within="400 ms", start="coil:0", done="coil:1"):
    return (f"{NODE}steps:\n  - set: {{variable: '{start}', value: true, for: 500 ms}}\n"
            f"  - expect: {{variable: '{done}', equals: true, within: {within}}}\n")


def run_modbus(folder, scenario, *arguments):
    return run_virtual(folder, scenario, [*PYTHON, "-c", MODBUS_PLC, *arguments], *ON_CAN, *MODBUS)


def assert_reacts_after_300_ms(result):
    assert result["verdict"] == "passed", result
    assert result["expectations"][-1]["reaction_s"] == pytest.approx(0.3, abs=0.015)


def test_modbus_is_read_and_written_alike_in_each_run(tmp_path):
    first, second = ({**run_modbus(tmp_path, reaction()), "wall_s": 0} for _ in range(2))
    assert_reacts_after_300_ms(first)
    (set_at, on), (restored_at, off) = lines_of(first)
    assert (on, off) == ("coil True", "coil False")
    assert restored_at - set_at == pytest.approx(0.5, abs=0.015)
    assert first == second


def test_ads(tmp_path):
    assert_reacts_after_300_ms(run_virtual(
        tmp_path, reaction(start="start", done="done"), [*PYTHON, "-c", ADS_PLC], *ON_CAN,
        "--plc", "ads://localhost"))


def test_a_bridge_runs_in_virtual_time_too(tmp_path):
    (tmp_path / "bridge.py").write_text(BRIDGE)
    assert_reacts_after_300_ms(run_virtual(tmp_path, reaction(), ["sleep", "1000"], *ON_CAN,
                                           "--plc", f"bridge:{' '.join(PYTHON)} bridge.py"))


@pytest.mark.parametrize("scenario, habit, verdict, text", [
    (reaction("250 ms"), "", "failed", "it was false"),
    (reaction(), "hangs", "error", "has not answered within 1 s"),
    (reaction(), "exits", "failed", "the master had exited"),
    (reaction(done="coil:2"), "", "error", "Modbus exception 2")])
def test_a_bad_plc_does_not_pass(tmp_path, scenario, habit, verdict, text):
    result = run_modbus(tmp_path, scenario, habit)
    assert result["verdict"] == verdict and text in json.dumps(result), result


def test_jobs_have_a_plc_each(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.yaml").write_text(reaction())
    done = encsim("test", tmp_path, "--virtual", "--jobs", "2", *ON_CAN, *MODBUS, "--json",
                  tmp_path / "report.json", "--", *PYTHON, "-c", MODBUS_PLC)
    results = json.loads((tmp_path / "report.json").read_text())["scenarios"]
    assert [one["verdict"] for one in results] == ["passed", "passed"], done.stderr


def test_a_plc_outside_the_run_is_never_connected(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        result = run_virtual(tmp_path, reaction(), ["sleep", "1000"], *ON_CAN,
                             "--plc", f"modbus://127.0.0.1:{other.getsockname()[1]}")
        os.set_blocking(other.fileno(), False)
        with pytest.raises(BlockingIOError):
            other.accept()
    assert result["verdict"] == "error" and "only the master" in result["reason"], result


@pytest.mark.parametrize("options, cause", [
    ((), "without --plc"), (("--plc", "opc.tcp://127.0.0.1"), "OPC UA"),
    (("--plc", "modbus://plc.invalid"), "only the master")])
def test_other_links_are_skipped(tmp_path, options, cause):
    result = run_virtual(tmp_path, reaction(), ["sleep", "1000"], *ON_CAN, *options)
    assert result["verdict"] == "skipped" and cause in result["reason"], result
