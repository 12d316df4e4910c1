"""The step that changes an object from inside a device."""
import json

import pytest

from can_client import SAVE, open_slcan
from control_client import Control
from ethercat_client import Master
from harness import encsim
from web_client import Web

DEVICES = "devices: {a: {model: hengstler-ac58}, b: {model: baumer-eb360-mt}}\n"


def scenario(tmp_path, *steps):
    path = tmp_path / "set.yaml"
    path.write_text(DEVICES + "steps:\n" + "".join(f"  - {step}\n" for step in steps))
    return path


@pytest.mark.parametrize("keys, message", [
    ("device: a, object: 6999h, value: 1", "6999h:00 of a does not exist"),
    ("device: a, object: 6004h, value: 1", "6004h:00 of a is read-only"),
    ("device: a, object: '2002h:01', value: 101", "takes 0 to 100"),
    ("device: a, object: 6000h, value: 0x10004", "takes 0 to 65535"),
    ("device: a, object: 6003h, value: -1", "takes 0 to 4294967295"),
    ("device: b, object: 4001h, value: 501", "takes 1 to 500"),
    ("device: b, object: 6000h, value: 8", "refuses this value for 6000h:00 (abort code 06090030h"),
    ("device: b, object: 6003h", "an 'object' and a 'value'"),
    ("object: 6003h, value: 1", "needs a 'device'"),
    ("device: b, object: 6003h, value: 1, supply: 9 V", "supply")])
def test_check_names_a_wrong_object_or_value(tmp_path, keys, message):
    result = encsim("check", scenario(tmp_path, f"set: {{{keys}}}"))
    assert result.returncode == 2
    assert "set.yaml:3" in result.stderr and message in result.stderr


def test_a_file_sets_objects_and_that_is_no_write_of_the_master(tmp_path):
    result = encsim("test", "--virtual", scenario(
        tmp_path, "sleep: 1 s",
        "set: {device: b, object: 2110h, value: 8}",
        "set: {device: b, object: '2001h:01', value: 2}",
        "set: {device: a, object: 2001h, value: -5}",
        "set: {device: b, object: 6003h, value: 1000}",
        "expect: {device: a, object: 2001h, equals: -5, within: 1 ms}",
        "expect: {device: b, object: 6004h, above: 997, below: 1003, within: 1 ms}",
        "expect: {device: b, write: any, never: 1 s}"))
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("before, message", [
    ("power: {device: b, state: off}", "b has no power, so 6003h:00 cannot be set"),
    ("set: {device: b, object: 6002h, value: 500}", "b refuses 1000 for 6003h:00")])
def test_a_step_that_cannot_be_carried_out_is_an_error(tmp_path, before, message):
    result = encsim("test", "--virtual",
                    scenario(tmp_path, before, "set: {device: b, object: 6003h, value: 1000}"))
    assert result.returncode == 3
    assert message in result.stdout + result.stderr


def test_the_control_socket_sets_an_object_that_the_bus_state_protects(simulator, veth, tmp_path):
    pair = veth()
    simulator("--control", "sim.sock", "--ethercat", pair.near, "--device", "hengstler-ac58,name=a")
    client = Control(tmp_path / "sim.sock")
    slave = Master(pair.far).slave(0).enter_preop()
    slave.enter_op(0x10000, 4)
    client.do(set={"object": "6001h", "value": 4096})
    assert slave.number(0x6001) == 4096
    device = client.do(status={})["devices"][0]
    assert (device["state"], device["counters"]["sdo_writes"]) == ("op", 0)
    client.do(power={"state": "off"})
    reply = client.ask({"set": {"object": "6001h", "value": 1024}})
    assert not reply["ok"] and "a has no power" in reply["error"]


def test_a_store_from_inside_is_kept_and_sends_no_sdo_response(simulator, tmp_path):
    simulator("--control", "sim.sock", "--can", "slcan:can.pty", "--state-dir", "state",
              "--device", "baumer-eb360-mt")
    client = Control(tmp_path / "sim.sock")
    with open_slcan(tmp_path / "can.pty") as master:
        master.reset(1)
        assert master.read(1, 0x6001) == 16384
        client.do(set={"object": "6001h", "value": 3600})
        client.do(set={"object": "1010h:01", "value": SAVE})
        client.do(sleep="200 ms")
        assert master.read(1, 0x6001) == 3600
        assert len(master.seen_with(0x581)) == 2
        master.reset(1)
        assert master.read(1, 0x6001) == 3600


def test_a_changed_safety_parameter_stops_the_srdos(simulator, tmp_path):
    simulator("--control", "sim.sock", "--can", "slcan:can.pty",
              "--device", "baumer-eam580rs-mt,safety=validated")
    client = Control(tmp_path / "sim.sock")
    with open_slcan(tmp_path / "can.pty") as master:
        master.reset(1)
        master.start(1)
        client.do(set={"object": "6001h", "value": 3600})
        master.read(1, 0x6001)
        master.collect(0x101, 2)
        client.do(set={"object": "6100h:01", "value": 1})
        assert master.read(1, 0x61FE) == 0
        master.collect(0x181, 1)
        sent = len(master.seen_with(0x101))
        master.collect(0x181, 2)
        assert len(master.seen_with(0x101)) == sent


def test_the_api_of_the_page_sets_an_object(simulator):
    web = Web(simulator)
    web.step(set={"device": "left", "object": "6003h", "value": 1234})
    assert web.device("left")["position"] == 1234
    step = {"set": {"device": "left", "object": "6004h", "value": 1}}
    assert "read-only" in web.ask("POST", "/api/step", json.dumps(step))["error"]
