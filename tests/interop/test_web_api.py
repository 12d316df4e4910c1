"""The HTTP API, as docs/reference/web.md describes it."""
import itertools
import json
import re
import subprocess

import pytest

from harness import DATA, ENCSIM, PATIENCE, encsim
from web_client import Web


def test_curl_moves_the_shaft_and_reads_the_status(simulator):
    web = Web(simulator)

    def curl(path, *options):
        return json.loads(subprocess.check_output(
            ["curl", "-sS", "--noproxy", "*", *options, f"{web.url}api/{path}"], timeout=PATIENCE))

    assert curl("step", "-d", '{"set": {"shaft": "shaft", "position": "2.5 rev"}}')["ok"]
    assert curl("step", "-d", "power: {device: right, state: off}")["ok"]
    left, right = curl("status")["devices"]
    assert left["position"] == 5 * 2**16  # 17 bits a turn
    assert right["state"] == "off"
    assert "did you mean 'left'" in curl("step", "-d", "power: {device: lft, state: on}")["error"]


def test_the_stream_has_earlier_events_then_new_ones_and_samples(simulator):
    web = Web(simulator, "--rpm", 60)
    web.step(power={"device": "right", "state": "off"})
    stream = web.events("?plot=left")
    assert next(data for _, data in stream if data.get("kind") == "power-off")["source"] == "right"
    before = next(data for kind, data in stream if kind == "sample")
    web.step(fault={"device": "left", "kind": "position-freeze", "for": "3 ms"})
    messages = list(itertools.takewhile(lambda one: one[1].get("kind") != "fault-ends", stream))
    begin = next(data for _, data in messages if data.get("kind") == "fault-begins")
    while not any(kind == "sample" and data["row"][0] > begin["time_s"] + 0.003
                  for kind, data in messages):
        messages.append(next(stream))

    time_s, true_rev, reported_rev, true_rpm, reported_rpm, error_deg, position = before["row"][:7]
    assert true_rev == pytest.approx(time_s) and true_rpm == 60
    assert reported_rpm == pytest.approx(60, abs=0.1) and abs(error_deg) <= 360 / 2**17
    assert position == round(reported_rev * 2**17)
    assert (begin["source"], begin["name"]) == ("left", "position-freeze")
    samples = [data for kind, data in messages if kind == "sample"]
    assert {data["device"] for data in samples} == {"left"}
    # The shaft turns 1.08 degrees during the fault, which is far shorter than the plots' period.
    assert -1.09 < min(data["row"][5] for data in samples) < -0.5


def test_the_bench_lists_each_models_faults_and_the_dictionary_is_live(simulator):
    web = Web(simulator, "--start", "0.25rev")
    bench = web.get("bench")
    for device in bench["devices"]:
        listing = encsim("devices", device["model"]).stdout.split("## Faults")[1].split("\n## ")[0]
        assert {bench["faults"][number]["kind"] for number in device["faults"]} == set(
            re.findall(r"^\| `([a-z0-9-]+)`", listing, re.MULTILINE))
    jump = next(kind for kind in bench["faults"] if kind["kind"] == "position-jump")
    assert (jump["keys"][0]["name"], jump["keys"][0]["type"]) == ("by", "angle")

    assert web.objects("left")["6004h:00"]["hex"] == "00008000h"
    web.step(set={"shaft": "shaft", "position": "1 rev"})
    assert web.objects("left")["6004h:00"]["value"] == 2**17
    web.step(power={"device": "left", "state": "off"})
    assert web.objects("left")["6004h:00"]["value"] is None


def constant_objects(web):
    return {device["name"]: {address: row["value"]
                             for address, row in web.objects(device["name"]).items()
                             if address < "2" and row["access"] == "ro" and address[:4] != "1C33"
                             or row["access"] == "rw"}
            for device in web.get("bench")["devices"]}


def test_a_saved_scenario_builds_the_same_bench_and_does_the_same(simulator, tmp_path):
    (tmp_path / "vendor.eds").write_bytes((DATA / "vendor.eds").read_bytes())
    (tmp_path / "bench.yaml").write_text(
        "version: 1\nshafts:\n  axis: {start: 100.1 deg, inertia: 3 kg cm2, response: 7 ms}\n")
    first = Web(simulator, "bench.yaml", "--seed", 7, "--start", "4095.3rev", devices=(
        "hengstler-ac58,st-bits=13,Gear=-3/2,shaft=axis,noise=0deg,count=2",
        "baumer-eb360-mt,eds=vendor.eds,1008h=a: 'b' \"c\" ${d} #e,noise=0deg,1017h:00=250,node=9,"
        "temperature=40C"))
    first.step(set={"shaft": "axis", "position": "10.5 rev"})
    assert not first.ask("POST", "/api/step", "power: {device: nobody, state: off}")["ok"]
    for step in ("# YAML\n---\nset:\n  device: &it hengstler-ac58-2\n  supply: '20 V'\n",
                 "fault: {device: &it hengstler-ac58-2, kind: position-freeze}"):
        assert first.ask("POST", "/api/step", step)["ok"]
    saved = first.request("GET", "/api/scenario").body.decode()
    status, objects = first.get("status"), constant_objects(first)
    assert first.simulator.stop() == 0

    assert "  - set: {shaft: axis, position: 10.5 rev}\n" in saved
    assert "inertia: 0.0003 kg m2, response: 0.007 s" in saved
    assert "--seed 7" in saved and "nobody" not in saved and "status" not in saved
    file = tmp_path / "elsewhere" / "saved.yaml"
    file.parent.mkdir()
    file.write_text(saved)
    assert encsim("check", file).returncode == 0

    second = Web(simulator, file, "--seed", 7, devices=())
    begin = next(data for _, data in second.events() if data.get("kind") == "fault-begins")
    assert begin["time_s"] >= status["devices"][1]["faults"][0]["since_s"] - 0.001
    again = second.get("status")
    assert again["shafts"] == status["shafts"]
    for key in "name", "model", "shaft", "node", "position", "supply_v", "temperature_c":
        assert ([one.get(key) for one in again["devices"]] ==
                [one.get(key) for one in status["devices"]]), key
    assert constant_objects(second) == objects


def test_the_demo_prints_the_address_of_its_page():
    with subprocess.Popen([ENCSIM, "demo", "--duration", f"{PATIENCE}s"], text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as demo:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", demo.stderr.readline())[0]
            page = subprocess.check_output(["curl", "-fsS", "--noproxy", "*", url], text=True)
            assert "<title>encsim</title>" in page
        finally:
            demo.terminate()
