"""The control socket and encsim ctl, with Scapy as the master."""
import json
import socket
import struct

import pytest

from control_client import Control
from ethercat_client import Master
from harness import encsim, eventually, free_port

ON_CAN = ("--can", "slcan:can.pty", "--device", "baumer-eb360-mt,name=a,sensor=ideal")


@pytest.fixture
def controlled(simulator, tmp_path):
    def start(*arguments):
        simulator("--control", "sim.sock", *arguments)
        return Control(tmp_path / "sim.sock")

    return start


def test_a_step_has_taken_effect_when_its_reply_comes(controlled, veth):
    pair = veth()
    client = controlled("--ethercat", pair.near, "--device", "kuebler-5868",
                        "--device", "hengstler-ac58,name=left,sensor=ideal")
    master = Master(pair.far)
    slave = master.slave(1).enter_preop()
    client.do(set={"shaft": "shaft", "position": "10.25 rev"})
    client.do(fault={"device": "left", "kind": "position-jump", "by": "90 deg"})
    assert slave.number(0x6004) == 10.5 * 2**17
    assert client.do(expect={"device": "left", "read": "6004h"})["reaction_s"] > 0

    client.do(fault={"device": "left", "kind": "link-down"})
    client.do(fault={"device": "left", "kind": "heat", "after": "1 h"})
    assert master.count() == 1
    status = client.do(status={})
    first, left = status["devices"]
    assert status["shafts"] == [{"name": "shaft", "position_rev": 10.25, "speed_rpm": 0}]
    assert (left["state"], left["position"], left["true_rev"]) == ("preop", 10.5 * 2**17, 10.25)
    assert [fault["kind"] for fault in left["faults"]] == ["position-jump", "link-down"]
    assert left["coming_faults"] == [{"kind": "heat"}] and first["faults"] == []
    assert {"colour": "green", "pattern": "blinking"}.items() <= left["leds"][0].items()
    assert (left["counters"]["sdo_reads"], first["counters"]["lost_links"]) == (1, [0, 1])
    assert status["ethercat"]["frames"] == len(master.cable.frames) / 2

    client.do(clear={"device": "left", "kind": "link-down"})
    assert master.count() == 2
    client.do(power={"device": "left", "state": "off"})
    assert master.count() == 1
    assert client.do(status=None)["devices"][1]["position"] is None


def test_bad_lines_are_refused_one_by_one_and_no_command_runs(controlled, tmp_path):
    client = controlled(*ON_CAN)
    touch = {"command": "touch ran"}
    for step, advice in [
            ({"expect": touch}, "only a scenario file"),
            ({"repeat": {"times": 1, "steps": [{"wait": touch}]}}, "only a scenario file"),
            ({"fault": {"kind": "silence", "when": touch}}, "only a scenario file"),
            ({"fualt": {}}, "did you mean 'fault'"), ([{"status": {}}], "one step at a time"),
            (b'{"status": \n', "not valid"), (b"\xff\xfe\n", "not valid"), (b"a\0b\n", "NUL"),
            (b"x" * 200000 + b"\n", "at most 65536 bytes")]:
        reply = client.ask(step)
        assert reply["ok"] is False and advice in reply["error"], step
    assert client.ask(b"\r\n  status: {}\r\n")["devices"][0]["name"] == "a"
    assert not (tmp_path / "ran").exists()


def test_a_client_that_waits_or_never_reads_holds_up_nobody(controlled, tmp_path):
    waiting = controlled(*ON_CAN)
    deaf, other = Control(tmp_path / "sim.sock"), Control(tmp_path / "sim.sock")
    waiting.send(b'wait: {position: 5 rev}\nstatus: {}')
    waiting.socket.shutdown(socket.SHUT_WR)
    deaf.send(b"status: {}\n" * 2000)
    other.do(set={"shaft": "shaft", "position": "5 rev"})
    assert waiting.reply()["ok"] and waiting.reply()["shafts"][0]["position_rev"] == 5
    assert waiting.lines.read() == b""


def test_the_steps_of_a_client_that_vanishes_end(controlled, tmp_path):
    client = controlled(*ON_CAN)
    gone = Control(tmp_path / "sim.sock")
    gone.send({"repeat": {"times": "forever", "steps": [{"fault": {"kind": "silence"}}]}})
    gone.close()

    def faults():
        client.do(sleep="20 ms")
        return client.do(status={})["devices"][0]["counters"]["faults"]

    eventually(lambda: 0 < faults() == faults(), "the repeat to end")


def test_traces_and_set_points_work_as_in_a_file(controlled, tmp_path):
    client = controlled(*ON_CAN)
    for turns in 1, 2:
        (tmp_path / f"{turns}.csv").write_text(f"time [ms],position [rev]\n0,0\n10,{turns}\n")
        client.do(play={"file": f"{turns}.csv"})
        client.do(sleep="20 ms")
        assert client.do(status={})["shafts"][0]["position_rev"] == pytest.approx(turns)
    port = free_port(socket.SOCK_DGRAM)
    client.do(follow={"udp": f"127.0.0.1:{port}", "type": "i16", "scale": "1 rpm",
                      "on-timeout": "hold"})
    with socket.socket(type=socket.SOCK_DGRAM) as plant:
        plant.sendto(struct.pack("<h", -600), ("127.0.0.1", port))
    eventually(lambda: client.do(status={})["shafts"][0]["position_rev"] < 1, "the shaft to turn")


def test_a_status_holds_all_of_a_large_bench(controlled):
    devices = controlled("--can", "slcan:can.pty", "--device", "baumer-eb360-st,count=20").do(
        status={})["devices"]
    assert [device["node"] for device in devices] == list(range(1, 21))


def test_ctl_takes_yaml_and_json_and_gives_the_exit_status(simulator, tmp_path):
    def ctl(step):
        return encsim("ctl", "--control", "sim.sock", step, cwd=tmp_path)

    assert ctl("status").returncode == 3
    simulator("--control", "sim.sock", *ON_CAN)
    assert ctl('{"move":{"speed":"60 rpm"}}').returncode == 0
    assert ctl("set:\n  device: a  # a comment\n  temperature: 95 C\n").returncode == 0
    status = json.loads(ctl("status").stdout)
    assert (status["shafts"][0]["speed_rpm"], status["devices"][0]["temperature_c"]) == (60, 95)
    failed = ctl("expect: {state: stopped, within: 1 ms}")
    assert failed.returncode == 1 and "expected that each device is in state" in failed.stderr
    assert ctl("move: {speed: 60}").returncode == 2


def test_only_a_stale_socket_is_replaced(simulator, tmp_path):
    def second(path):
        return encsim("run", "--control", path, "--can", "slcan:other.pty", *ON_CAN[2:],
                      "--duration", "0s", cwd=tmp_path)

    (tmp_path / "notes").write_text("mine")
    assert second("notes").returncode == 3 and (tmp_path / "notes").read_text() == "mine"
    first = simulator("--control", "sim.sock", *ON_CAN)
    assert "another program listens there" in second("sim.sock").stderr
    Control(tmp_path / "sim.sock").do(status={})
    first.stop(9)
    assert (tmp_path / "sim.sock").exists() and second("sim.sock").returncode == 0
    assert not (tmp_path / "sim.sock").exists()
