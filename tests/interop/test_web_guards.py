"""What the web server refuses, and what a bad client cannot do to it."""
import contextlib
import json
import os
import re
import select
import socket
import time

import pytest

from ethercat_client import build, take_apart
from harness import PATIENCE, encsim, eventually, free_port, ip
from web_client import TOKEN, Web

POWER_OFF = json.dumps({"power": {"device": "left", "state": "off"}})
BENCH = ["run", "--device", "baumer-eb360-mt", "--can", "slcan:can.pty", "--duration", "1ms"]
MAX_BODY, MAX_CONNECTIONS, MAX_STREAMS = 16384, 64, 16  # as docs/reference/web.md states them


def assert_bus_answers(web):
    frame = build("BRD", bytes(2), adp=0, ado=0)
    with socket.socket(type=socket.SOCK_DGRAM) as master:
        master.settimeout(PATIENCE)
        master.sendto(frame[14:], ("127.0.0.1", web.ethercat_port))
        assert take_apart(frame[:14] + master.recv(2048))[0] == 1


def status_of(link):
    with link, link.makefile("rb") as answer:
        return int(answer.readline().split()[1])


def test_a_port_alone_is_on_loopback_and_other_addresses_need_a_token(simulator, veth, tmp_path):
    ip("address", "add", "10.9.0.1/24", "dev", veth().near)
    port = free_port()
    local = simulator("--device", "baumer-eb360-mt", "--can", "slcan:can.pty", "--web", port)
    socket.create_connection(("127.0.0.1", port)).close()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("10.9.0.1", port))
    assert local.stop() == 0

    for address in "10.9.0.1", "0.0.0.0":
        result = encsim(*BENCH, "--web", f"{address}:{port}", cwd=tmp_path)
        assert (result.returncode, result.stdout) == (2, "")
        assert "needs a token" in result.stderr
    result = encsim(*BENCH, "--web", f"10.9.0.1:{port}", cwd=tmp_path,
                    env={**os.environ, "ENCSIM_WEB_TOKEN": TOKEN})
    assert f" web=http://10.9.0.1:{port}/" in result.stdout
    assert TOKEN not in result.stdout + result.stderr

    Web(simulator, address="0.0.0.0", port=port, token=TOKEN)
    for host, status in ("10.9.0.1", 200), (socket.gethostname(), 200), ("10.9.0.2", 403):
        link = socket.create_connection(("10.9.0.1", port), timeout=PATIENCE)
        link.sendall(f"GET /api/status HTTP/1.1\r\nHost: {host}:{port}\r\n"
                     f"Authorization: Bearer {TOKEN}\r\n\r\n".encode())
        assert status_of(link) == status, host


@pytest.mark.parametrize("options, status, message", [
    (["--web", "0", "--web-token", "short"], 2, "a token has 16 to 256"),
    (["--web", "eighty"], 2, "--web eighty: the port"),
    (["--web", "127.0.0.1"], 2, "give an address and a port"),
])
def test_a_wrong_option_is_named(tmp_path, options, status, message):
    result = encsim(*BENCH, *options, cwd=tmp_path)
    assert result.returncode == status and message in result.stderr


def test_the_token_guards_all_of_the_api(simulator):
    web = Web(simulator, token=TOKEN)
    for path in "status", "bench", "events", "objects?device=left", "scenario":
        assert web.request("GET", f"/api/{path}").status == 401, path
    for wrong in "", TOKEN[:-1], TOKEN + TOKEN, TOKEN.upper():
        response = web.request("POST", "/api/step", POWER_OFF, Authorization=f"Bearer {wrong}")
        assert (response.status, response.getheader("WWW-Authenticate")) == (401, "Bearer")
    assert web.device("left")["powered"]


def test_foreign_origins_and_hosts_are_refused(simulator):
    web = Web(simulator)
    own = f"127.0.0.1:{web.port}"
    foreign = [{"Origin": origin} for origin in (
        "http://other.example", "null", f"http://127.0.0.1:{web.port + 1}", f"https://{own}",
        f"http://{own}.other.example")]
    foreign += [{"Host": host} for host in (
        "other.example", f"other.example:{web.port}", "127.0.0.1.other.example", "192.0.2.1",
        "localhost.other.example", "localhost:1@other.example", "[::1", "")]
    foreign += [{"Host": "other.example", "Origin": "http://other.example"},
                {"Sec_Fetch_Site": "cross-site"}, {"Sec_Fetch_Site": "same-site"}]
    for headers in foreign:
        assert web.request("POST", "/api/step", POWER_OFF, **headers).status == 403, headers
        assert web.request("GET", "/api/status", **headers).status == 403, headers
    assert web.request("GET", "/", Host="other.example").status == 403
    assert status_of(web.connect("GET /api/status HTTP/1.0\r\n\r\n")) == 403
    assert web.device("left")["powered"]

    for host in own, "localhost:9000", "LOCALHOST", f"[::1]:{web.port}":
        response = web.request("GET", "/api/status", Host=host, Origin=f"http://{host}")
        assert response.status == 200, host
        assert response.getheader("Access-Control-Allow-Origin") is None
    assert "frame-ancestors 'none'" in web.request("GET", "/").getheader("Content-Security-Policy")


def test_no_request_runs_a_command_or_names_a_file(simulator, tmp_path):
    trace = tmp_path / "trace.csv"
    trace.write_text("time [s],speed [rpm]\n0,60\n1,60\n")
    web = Web(simulator)
    command = {"command": ["touch", str(tmp_path / "ran")]}
    play = {"play": {"file": str(trace)}}
    for step in (
            {"expect": {**command, "within": "1 s"}}, {"wait": {**command, "within": "1 s"}},
            {"fault": {"device": "left", "kind": "link-down", "when": command}}, play,
            {"repeat": {"times": 1, "steps": [play]}},
            {"follow": {"udp": f"127.0.0.1:{free_port(socket.SOCK_DGRAM)}", "scale": "1 rpm"}}):
        response = web.request("POST", "/api/step", json.dumps(step))
        assert response.status == 400, step
        assert re.search("from the web may|only a scenario file", response.body.decode()), step
    assert not (tmp_path / "ran").exists()
    assert web.get("status")["shafts"][0]["speed_rpm"] == 0
    for path in "/trace.csv", str(trace), "/../trace.csv", "/%2e%2e/trace.csv":
        assert web.request("GET", path).status == 404, path


def test_bodies_and_headers_have_limits(simulator):
    web = Web(simulator)
    head = "POST /api/step HTTP/1.1\r\nHost: localhost\r\n"
    too_long = POWER_OFF.ljust(MAX_BODY + 1)
    assert web.request("POST", "/api/step", '{"status": {}}'.ljust(MAX_BODY)).status == 200
    assert status_of(web.connect(f"{head}Content-Length: {MAX_BODY + 1}\r\n\r\n")) == 413
    assert status_of(web.connect(f"{head}Transfer-Encoding: chunked\r\n\r\n"
                                 f"{len(too_long):x}\r\n{too_long}\r\n0\r\n\r\n")) == 413
    assert status_of(web.connect(f"{head}X-Long: {'x' * 32768}")) == 431
    assert web.device("left")["powered"]


def test_nonsense_gets_an_error_in_json(simulator):
    web = Web(simulator)
    for body in (b"", b"{", b"[]", b"\xff\xfe", b"{\0}", b"[" * 9000, b'{"muve": {}}',
                 POWER_OFF.encode() + b"\0x", ('{"%s": {}}' % ("\u00fc" * 999)).encode()):
        response = web.request("POST", "/api/step", body)
        assert response.status == 400 and json.loads(response.body)["error"], body[:20]
    for path in ("objects", "objects?device=lft", "objects?device=%ff", "events?plot=lft",
                 "events?plot=" + ",".join(["left"] * 9)):
        response = web.request("GET", f"/api/{path}")
        assert response.status == 400 and json.loads(response.body)["error"], path
    assert web.request("GET", "/api/step").getheader("Allow") == "POST"
    assert web.request("POST", "/api/status").status == 405


def test_streams_have_a_limit_and_a_closed_one_makes_room(simulator):
    web = Web(simulator)
    ask = "GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with contextlib.ExitStack() as stack:
        streams = [stack.enter_context(web.connect(ask)) for _ in range(MAX_STREAMS)]
        assert all(stream.recv(12) == b"HTTP/1.1 200" for stream in streams)
        assert status_of(web.connect(ask)) == 503
        streams[0].close()
        eventually(lambda: status_of(web.connect(ask)) == 200, "room for a stream")
        assert web.simulator.stop() == 0, web.simulator.log()


def test_a_client_that_stops_reading_holds_up_nobody(simulator):
    web = Web(simulator)
    with socket.socket() as stuck:
        stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        stuck.settimeout(PATIENCE)
        stuck.connect(("127.0.0.1", web.port))
        stuck.sendall(b"GET /api/events?plot=left,right HTTP/1.0\r\nHost: localhost\r\n\r\n")
        assert stuck.recv(12).endswith(b"200")
        for name in "left", "right":
            web.step(fault={"device": name, "kind": "position-freeze", "for": "0.5 ms",
                            "every": "1 ms"})
        # An event has over 100 bytes, so these are more than the server and the kernel hold.
        eventually(lambda: next(web.events())[1].get("id", 0) > 5000, "a backlog")
        assert_bus_answers(web)
        web.step(clear={})

        # It is told of the gap, unless it has been stuck for long enough to be closed.
        with contextlib.suppress(ConnectionError), stuck.makefile("rb") as lines:
            for count, line in enumerate(lines):
                assert count < 3 * 5000
                if line == b"event: dropped\n":
                    break


def test_a_step_that_waits_ends_with_its_client_or_with_the_simulator(simulator):
    web = Web(simulator)
    step = json.dumps({"wait": {"device": "left", "state": "op", "within": "1 h"}})
    ask = f"POST /api/step HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(step)}\r\n\r\n{step}"
    with web.connect(ask) as patient:
        for _ in range(MAX_CONNECTIONS):
            web.connect(ask).close()
        assert web.device("left")["state"] == "init"
        assert not select.select([patient], [], [], 0)[0]
        assert web.simulator.stop() == 0, web.simulator.log()


def test_the_saved_scenario_has_a_limit_and_says_so(simulator):
    web = Web(simulator)
    for _ in range(80):  # of 15 kB each
        web.step(repeat={"times": 1, "steps": [{"set": {"position": "0" * 40 + " rev"}}] * 210})
    saved = web.request("GET", "/api/scenario").body.decode()
    kept = saved.count("repeat")
    assert 2**20 - 16000 < len(saved) < 2**20 + 1000
    assert f"no room for {80 - kept} later steps" in saved


def test_trickling_connections_are_limited_and_closed(simulator):
    web = Web(simulator)
    ask = "GET /api/status HTTP/1.1\r\nHost: localhost\r\n"
    with contextlib.ExitStack() as stack:
        slow = [stack.enter_context(web.connect(f"{ask}X-Slow: ")) for _ in range(MAX_CONNECTIONS)]
        further = stack.enter_context(web.connect(f"{ask}\r\n"))
        assert_bus_answers(web)

        def trickle():
            time.sleep(0.05)
            answered = select.select([further], [], [], 0)[0]
            closed = select.select(slow, [], [], 0)[0]
            assert closed or not answered, "there was room for a further connection"
            for link in set(slow) - set(closed):
                with contextlib.suppress(ConnectionError):
                    link.send(b"x")
            return len(closed) == len(slow)

        eventually(trickle, "the server to close them")
        assert status_of(further) == 200


def test_a_name_stays_text_in_the_record(tmp_path):
    encsim("demo", "--device", "hengstler-ac58,name=-A1", "--record", tmp_path / "record.csv",
           "--duration", "1ms")
    assert (tmp_path / "record.csv").read_text().splitlines()[1].split(",")[1] == "'-A1"
