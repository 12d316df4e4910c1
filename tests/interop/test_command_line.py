"""Commands, messages and exit statuses."""
import os
import pty
import re
import signal
import subprocess

import pytest

from harness import ENCSIM, PATIENCE, ROOT, encsim, ip

MODELS = ["hengstler-ac58", "kuebler-5858", "kuebler-5878", "kuebler-5868", "kuebler-5888",
          "baumer-eam580rs-mt", "baumer-eam580rs-st", "baumer-eb360-mt", "baumer-eb360-st"]
ON_CAN = "run --can slcan:can.pty --device "
ON_ETHERCAT = "run --ethercat nothing0 --device "


def assert_one_line(result, status, *parts):
    assert (result.returncode, result.stdout) == (status, "")
    assert len(result.stderr.splitlines()) == 1, result.stderr
    for part in parts:
        assert part in result.stderr


@pytest.mark.parametrize("words, status, advice", [
    ("rnu", 2, "did you mean 'run'"),
    ("run", 2, "--device MODEL"),
    ("run --realtim", 2, "did you mean '--realtime'"),
    ("run --realtime=1", 2, "takes no value"),
    ("run --rpm", 2, "--rpm needs a value"),
    ("run --rpm fast", 2, "'fast' does not start with a number"),
    ("run --rpm nan", 2, "does not start with a number"),
    ("run --rpm 2000000", 2, "-1000000 to 1000000 rpm"),
    ("run --rpm 0,5", 2, "write decimals with a point"),
    ("run --duration 5", 2, "needs a unit; use one of s, ms"),
    ("run --duration -1s", 2, "out of range"),
    ("run --start 5s", 2, "wrong unit; use one of rev, deg"),
    ("run --can a --can b", 2, "given twice"),
    ("run --device hengstler-ac85", 2, "did you mean 'hengstler-ac58'"),
    ("run --device eb360", 2, "did you mean 'baumer-eb360-mt'"),
    ("run --device hengstler-ac58", 2, "add --ethercat"),
    (ON_ETHERCAT + "baumer-eb360-mt", 2, "add --can"),
    (ON_CAN + "baumer-eb360-mt --ethercat x", 2, "--ethercat has no device"),
    (ON_CAN + "baumer-eb360-mt,nod=5", 2, "did you mean 'node'"),
    (ON_CAN + "baumer-eb360-mt,node", 2, "not KEY=VALUE"),
    (ON_CAN + "baumer-eb360-mt,node=128", 2, "give 1 to 127"),
    (ON_CAN + "baumer-eb360-mt,node=127,count=2", 2, "the highest is 127"),
    (ON_CAN + "baumer-eb360-mt,count=128", 2, "at most 127 nodes"),
    (ON_CAN + "baumer-eb360-mt,alias=1", 2, "takes no key 'alias'"),
    (ON_CAN + "baumer-eb360-mt,name=../x", 2, "cannot be a name"),
    (ON_CAN + "baumer-eb360-mt,name=x --device baumer-eb360-st,name=x", 2, "two devices are named"),
    (ON_CAN + "baumer-eb360-mt,shaft=axis", 2, "there is no shaft 'axis'"),
    (ON_CAN + "baumer-eb360-mt,bitrate=300k", 2, "not a CANopen bit rate"),
    (ON_CAN + "baumer-eb360-mt,6004h=1", 2, "no factory value"),
    (ON_CAN + "baumer-eb360-mt,1017h=70000", 2, "out of its range"),
    (ON_CAN + "baumer-eb360-mt,7777h=1", 2, "no such object"),
    (ON_CAN + "baumer-eam580rs-mt,bitrate=20k", 2, "at least 50k"),
    (ON_CAN + "baumer-eam580rs-mt,safety=yes", 2, "write validated or factory"),
    (ON_ETHERCAT + "hengstler-ac58,st-bits=22", 2, "add up to 34"),
    (ON_ETHERCAT + "hengstler-ac58,esi=missing.xml", 2, "cannot read missing.xml"),
    (ON_ETHERCAT + "hengstler-ac58", 3, "there is no interface 'nothing0'"),
    ("run --ethercat lo --device hengstler-ac58", 3, "not Ethernet"),
    ("run --ethercat a,a --device hengstler-ac58", 2, "two interfaces"),
    ("run --ethercat udp:127.0.0.1 --device hengstler-ac58", 2, "an address and a port"),
    ("run --can serial:x --device baumer-eb360-mt", 2, "slcan:PATH"),
    ("export esi baumer-eb360-mt", 2, "export its eds"),
    ("export pdf hengstler-ac58", 2, "esi|eds|sii"),
    ("signature baumer-eb360-mt", 2, "no safety parameters"),
    ("signature baumer-eam580rs-mt 1301h:02=soon", 2, "takes a whole number"),
])
def test_bad_input_gets_one_line_that_says_what_to_do(tmp_path, words, status, advice):
    assert_one_line(encsim(*words.split(), cwd=tmp_path), status, advice)
    assert list(tmp_path.iterdir()) == []


def test_an_interface_that_is_down(veth):
    pair = veth()
    ip("link", "set", pair.near, "down")
    assert_one_line(encsim("run", "--ethercat", pair.near, "--device", "hengstler-ac58"), 3,
                    f"ip link set {pair.near} up")


def test_without_cap_net_raw(veth):
    result = encsim("run", "--ethercat", veth().near, "--device", "hengstler-ac58",
                    prefix=["setpriv", "--bounding-set=-net_raw", "--inh-caps=-net_raw"])
    assert_one_line(result, 3, "CAP_NET_RAW", "setcap")


def test_help_and_version():
    overview = encsim("--help")
    assert overview.returncode == 0
    for command in "demo", "run", "devices", "export", "signature":
        assert f"  {command} " in overview.stdout
        assert encsim(command, "--help").stdout.startswith(f"Usage: encsim {command} ")
    assert re.fullmatch(r"encsim \d+\.\d+\.\d+\n", encsim("--version").stdout)
    assert encsim().returncode == 2


def test_devices_lists_the_models_and_describes_each():
    listed = [line.split()[0] for line in encsim("devices").stdout.splitlines()]
    assert listed[:len(MODELS)] == MODELS and "generic" in listed
    for model in listed[len(MODELS):]:
        assert re.search(r"`e(si|ds)=FILE`", encsim("devices", model).stdout)
    for model in MODELS:
        assert re.search(r"6004h:00 .* U32 .* ro .* mappable", encsim("devices", model).stdout)


def test_the_tables_in_the_docs_are_those_of_the_dictionaries():
    result = subprocess.run([ROOT / "scripts/update-docs", "--check", ENCSIM], capture_output=True,
                            text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_signature_prints_the_factory_values_of_chapter_5_2_2_2():
    lines = encsim("signature", "baumer-eam580rs-mt").stdout.splitlines()
    assert [line.split()[:2] for line in lines if "not confirmed" not in line] == [
        ["13FFh:01", "0x250D"], ["61FFh:01", "0xC537"]]
    changed = encsim("signature", "baumer-eam580rs-mt", "1301h:05=0x103", "1301h:06=104h").stdout
    assert re.search("13FFh:01  0x976C .* not confirmed", changed)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("mode", [(), ("--realtime",)])
def test_a_signal_stops_it_cleanly(simulator, tmp_path, number, mode):
    running = simulator("--can", "slcan:can.pty", "--device", "baumer-eb360-mt", *mode)
    assert running.stop(number) == 0
    assert not os.path.lexists(tmp_path / "can.pty")


def test_duration_stops_it_and_ready_is_all_of_its_output(tmp_path):
    result = encsim(*(ON_CAN + "baumer-eb360-mt,count=3").split(), "--duration=0.3 s", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "ready can=slcan:can.pty devices=3\n")
    assert "baumer-eb360-mt-3: node 3 is pre-operational" in result.stderr


def test_demo_in_a_pipe_prints_plain_lines():
    result = encsim("demo", "--duration", "1s", "--rpm", "-300")
    assert result.returncode == 0 and "\033" not in result.stdout
    last = [dict(pair.split("=") for pair in line.split())
            for line in result.stdout.splitlines() if line.startswith("time=1.0")]
    assert [row["state"] for row in last] == ["OP", "OP", "operational", "operational"]
    assert [float(row["rpm"]) for row in last] == pytest.approx([-300] * 4, abs=1)


def test_demo_on_a_terminal_redraws_a_table():
    ours, theirs = pty.openpty()
    assert subprocess.run([ENCSIM, "demo", "--duration", "0.5s"], stdout=theirs,
                          timeout=PATIENCE).returncode == 0
    screen = os.read(ours, 65536).decode()
    assert re.search(r"Encoder +Bus +State +Position +rpm", screen)
    assert re.search(r"\033\[\d+A.*hengstler-ac58 +EtherCAT +OP +\d+ +600\.0", screen, re.S)


def test_demo_ends_when_its_reader_does():
    with subprocess.Popen([ENCSIM, "demo"], stdout=subprocess.PIPE) as demo:
        assert demo.stdout.readline().startswith(b"time=")
        demo.stdout.close()
        assert demo.wait(PATIENCE) == 0


def test_the_installed_program_runs(tmp_path):
    subprocess.run(["cmake", "--install", os.path.dirname(ENCSIM), "--prefix", tmp_path],
                   check=True, capture_output=True)
    assert subprocess.run([tmp_path / "bin/encsim", "demo", "--duration", "0.1s"],
                          capture_output=True).returncode == 0
    assert (tmp_path / "share/doc/encsim/LICENSE").exists()
