"""--can socketcand:ADDR:PORT, against python-can and against bare TCP."""
import contextlib
import re
import socket
import sys

import pytest

import can_checks
from can_client import HEARTBEAT, SDO_ANSWER, SDO_REQUEST, TPDO1, open_socketcand, totals
from harness import PATIENCE, encsim, free_port

EB360 = ["--device", "baumer-eb360-mt"]
READ_TYPE, TYPE = "< send 601 8 40 0 10 0 0 0 0 0 >", r"< frame 581 \d+\.\d{6} 4300100096010200 >"


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def serve(simulator, port):
    return lambda *arguments: simulator("--can", f"socketcand:127.0.0.1:{port}", *arguments)


class BareClient(contextlib.closing):
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.pending = b""
        super().__init__(self)

    def close(self):
        self.socket.close()

    def say(self, text):
        self.socket.sendall(text.encode("latin-1"))

    def hear(self):
        """The next message, or "" once the server has hung up."""
        while b">" not in self.pending:
            more = self.socket.recv(4096)
            if not more:
                return ""
            self.pending += more
        message, self.pending = self.pending.split(b">", 1)
        return message.decode().lstrip() + ">"

    def join(self):
        self.say("< open can0 >< rawmode >")
        assert [self.hear() for _ in range(3)] == ["< hi >", "< ok >", "< ok >"]
        return self


def reset(port, *nodes):
    with open_socketcand(port) as client:
        for node in nodes:
            client.reset(node)


@pytest.mark.parametrize("check", can_checks.ALL)
def test_traffic(serve, port, check):
    serve(*can_checks.BENCH)
    with open_socketcand(port) as client:
        check(client)


def assert_bit_rate(client, bitrate):
    """Time stamps are the bus's own, so the gap within an SRDO pair is one frame's time."""
    client.start(1)
    plain, inverted = client.wait_for(0x101), client.wait_for(0x102)
    assert 47 + 8 * 4 - 1 < (inverted.timestamp - plain.timestamp) * bitrate < 55 + 10 * 4 + 1


@pytest.mark.parametrize("bitrate", [50000, 1000000])
def test_frames_take_their_time_at_the_rate_of_the_first_node(serve, port, bitrate):
    serve("--device", f"baumer-eam580rs-mt,safety=validated,bitrate={bitrate // 1000}k")
    with open_socketcand(port) as client:
        client.reset(1)
        assert_bit_rate(client, bitrate)


def test_can_bitrate_sets_the_rate_of_the_bus(serve, port):
    run = serve("--device", "baumer-eb360-mt,node=2,1017h=10", "--can-bitrate", "125k",
                "--device", "baumer-eam580rs-mt,node=1,safety=validated,bitrate=125k")
    run.wait_for_log("deaf and mute: its bit rate is 250 kbit/s, but the bus's is 125 kbit/s")
    with open_socketcand(port) as client:
        client.reset(1)
        assert_bit_rate(client, 125000)
        client.collect(TPDO1 + 1, 2)
        assert not client.seen_with(HEARTBEAT + 2)


def test_the_wire_follows_a_node_when_asked_to(serve, port):
    serve("--device", "baumer-eam580rs-mt,safety=validated", "--can-follow-bitrate")
    with open_socketcand(port) as client:
        client.reset(1)
        client.store_bitrate(1, 50)
        client.wait_for(HEARTBEAT + 1, b"\0")
        assert_bit_rate(client, 50000)


def test_clients_hear_each_other_in_the_order_of_the_wire(serve, port):
    serve(*EB360)
    reset(port, 1)
    with open_socketcand(port) as master, BareClient(port).join() as listener:
        master.read(1, 0x1000)
        assert re.fullmatch(r"< frame 601 \S+ 4000100000000000 >", listener.hear())
        assert re.fullmatch(TYPE, listener.hear())
        assert not master.seen_with(SDO_REQUEST + 1)

        master.seen.clear()
        listener.say(3 * READ_TYPE)
        master.collect(SDO_ANSWER + 1, 3)
        assert [one.arbitration_id for one in master.seen] == [0x601, 0x581] * 3
        for early, late in zip(master.seen, list(master.seen)[1:]):
            assert late.timestamp - early.timestamp > (47 + 8 * 8) / 250000


def test_sixteen_clients_flood_at_once_and_lose_nothing(serve, port):
    run = serve("--device", "baumer-eb360-mt,bitrate=1000k")
    reset(port, 1)
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(BareClient(port).join()) for _ in range(16)]
        with BareClient(port) as one_too_many:
            assert one_too_many.hear() == ""
        for number, client in enumerate(clients):
            client.say(100 * f"<send {number + 1:X} 0>")
        for number, client in enumerate(clients):
            heard = sorted(int(client.hear().split()[2], 16) - 1 for _ in range(1500))
            assert heard == [other for other in range(16) if other != number for _ in range(100)]
    assert totals(run)["dropped"] == 0


def test_a_flood_loses_no_request(serve, port):
    run = serve("--device", "baumer-eb360-mt,bitrate=1000k")
    reset(port, 1)
    with BareClient(port).join() as client:
        client.say(1200 * READ_TYPE)
        for _ in range(1200):
            assert re.fullmatch(TYPE, client.hear())
    assert totals(run)["dropped"] == 0


def test_python_can_loses_no_frame_of_a_burst(serve, port):
    serve("--device", "baumer-eb360-mt,bitrate=1000k")
    reset(port, 1)
    with open_socketcand(port) as listener, BareClient(port).join() as talker:
        talker.say("".join(f"< send 7FF 1 {n % 256:x} >" for n in range(1000)) + READ_TYPE)
        assert re.fullmatch(TYPE, talker.hear())
        listener.wait_for(SDO_ANSWER + 1)
        assert [one.data[0] for one in listener.seen_with(0x7FF)] == [n % 256 for n in range(1000)]


def test_python_can_finds_nothing_to_warn_of(serve, port, caplog):
    serve(*EB360)
    reset(port, 1)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_client_that_never_reads_holds_up_nobody(serve, port):
    run = serve("--device", "baumer-eb360-mt,bitrate=1000k")
    reset(port, 1)
    with BareClient(port).join() as idle, BareClient(port).join() as busy:
        idle.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        busy.say(20000 * "< send 7FF 0 >" + READ_TYPE)
        assert re.fullmatch(TYPE, busy.hear())
        assert totals(run)["dropped"] > 0


def test_a_client_gets_no_frame_from_before_its_raw_mode(serve, port):
    run = serve(*EB360)
    run.wait_for_log("is pre-operational")
    with BareClient(port) as client:
        client.say("< open can0 >")
        reset(port, 1)
        client.say("< rawmode >" + READ_TYPE)
        assert [client.hear() for _ in range(3)] == ["< hi >", "< ok >", "< ok >"]
        assert re.fullmatch(TYPE, client.hear())


SLOW_READER = """
import socket, sys, time
client = socket.socket()
client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
client.connect(("127.0.0.1", int(sys.argv[1])))
client.sendall(b"< open can0 >< rawmode >< send 80 0 >")
time.sleep(2)
client.sendall(b"< send 80 0 >")
print("done", flush=True)
time.sleep(60)
"""


def test_frames_that_a_client_misses_are_trouble_of_the_bench(tmp_path, port):
    devices = ", ".join(f"n{node}: {{model: baumer-eb360-mt, node: {node}, bitrate: 1M, 1017h: 1}}"
                        for node in range(1, 9))
    steps = "wait: {output: done, within: 60 s}, sleep: 50 ms"
    (tmp_path / "s.yaml").write_text(f"{{version: 1, devices: {{{devices}}}, steps: [{steps}]}}")
    result = encsim("test", "s.yaml", "--can", f"socketcand:127.0.0.1:{port}", "--budget", "60s",
                    "--", sys.executable, "-c", SLOW_READER, str(port), cwd=tmp_path)
    assert result.returncode == 3 and "that its client had not read" in result.stdout


def test_clients_come_and_go(serve, port):
    serve("--device", "baumer-eb360-mt,1017h=5")
    for _ in range(40):
        with BareClient(port).join() as client:
            client.say("< send 601 8 40")
    with BareClient(port).join() as silent:
        assert silent.hear().startswith("< frame 701 ")


def test_malformed_messages_are_refused_counted_and_dropped(serve, port):
    messages = ["<>", "< send >", "< send 601 >", "< send 601 9 >", "< send 601 2 1 >",
                "< send 601 1 1 2 >", "< send 601 1 100 >", "< send 20000000 0 >", "< send xyz 0 >",
                "< sender 1 0 >", "send 1 0 >", "< open can0 >", "< send 1 0\0 >", "\xFF>",
                "<" + 5000 * " " + "echo >"]
    run = serve(*EB360)
    reset(port, 1)
    with BareClient(port) as early:
        early.say(READ_TYPE + "< echo >")
        assert [early.hear() for _ in range(3)] == ["< hi >", "< error unknown command >",
                                                    "< echo >"]
    with BareClient(port).join() as client:
        client.say("".join(messages) + READ_TYPE)
        assert [client.hear() for _ in messages] == len(messages) * ["< error unknown command >"]
        assert re.fullmatch(TYPE, client.hear())
    assert totals(run)["malformed"] == len(messages) + 1


def test_a_port_in_use_gets_one_line(serve, port):
    serve(*EB360)
    result = encsim("run", "--can", f"socketcand:127.0.0.1:{port}", *EB360)
    assert result.returncode == 3
    assert re.fullmatch(r".*Address already in use; choose another address or port\n",
                        result.stderr)
