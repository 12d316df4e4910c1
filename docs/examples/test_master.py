"""Tests a master from pytest, through encsim's control socket. It needs no privilege."""
import json
import os
import pathlib
import socket
import subprocess
import sys

import pytest

ENCSIM = os.environ.get("ENCSIM", "encsim")
MASTER = pathlib.Path(__file__).with_name(os.environ.get("MASTER", "better_master.py"))
PATIENCE = os.environ.get("PATIENCE", "10 s")


@pytest.fixture
def step(tmp_path_factory):
    """Starts an encoder and the master. step(name, ...) takes one step, and returns its reply."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = f"udp:127.0.0.1:{probe.getsockname()[1]}"
    path = str(tmp_path_factory.mktemp("encsim") / "control")
    encsim = subprocess.Popen([ENCSIM, "run", "--ethercat", port, "--control", path,
                               "--timing", "typical", "--device", "hengstler-ac58,name=encoder"],
                              stdout=subprocess.PIPE)
    assert encsim.stdout.readline().startswith(b"ready")
    master = subprocess.Popen([sys.executable, MASTER, port], stdout=subprocess.PIPE)
    assert any(line.startswith(b"ok") for line in master.stdout)
    control = socket.socket(socket.AF_UNIX)
    control.connect(path)
    replies = control.makefile()

    def take(name, **keys):
        control.sendall(json.dumps({name: keys}).encode() + b"\n")
        reply = json.loads(replies.readline())
        assert reply["ok"], reply["error"]
        return reply

    yield take
    for process in master, encsim:
        process.terminate()
        process.wait()


def test_the_master_restarts_an_encoder_that_fell_out_of_op(step):
    step("fault", kind="fall-out-of-op", code=0x1A)
    step("expect", request="acknowledge", within=PATIENCE)
    step("expect", state="op", within=PATIENCE)
    assert step("status")["devices"][0]["al_status_code"] == 0
