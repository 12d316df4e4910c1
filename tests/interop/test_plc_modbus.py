"""The Modbus TCP link, against pymodbus."""
import socketserver
import struct
import threading

import pytest

from plc_command import patient, refusal, value, watching
from plc_servers import ModbusServer


@pytest.fixture
def plc():
    with ModbusServer(unit=7) as server:
        yield server


def test_each_table_is_its_own_and_starts_at_0(plc):
    plc["coil:0"], plc["discrete:1"], plc["holding:0"], plc["input:0"] = 1, 1, 40000, 3
    names = "coil:0", "discrete:0", "discrete:1", "holding:0", "input:0"
    assert [value(patient(plc.url), name) for name in names] == [
        "true", "false", "true", "40000", "3"]
    assert value(patient(plc.url), "coil:99", "true") == "true" and plc["coil:99"]


@pytest.mark.parametrize("kind, code, number", [
    ("i16", "h", -2), ("u32", "I", 2 ** 31 + 5), ("i32", "i", -70000), ("f32", "f", -1.5),
    ("i64", "q", -2 ** 53 - 1), ("f64", "d", 0.1)])
def test_registers_hold_the_type_in_either_word_order(plc, kind, code, number):
    words = [word for (word,) in struct.iter_unpack(">H", struct.pack(">" + code, number))]
    plc["input:10"] = words
    assert value(patient(plc.url), "input:10", "--type", kind) == str(number)
    assert value(patient(plc.url), "holding:20", number, "--type", kind,
                 "--word-order", "low-first") == str(number)
    assert [plc[f"holding:{19 + n}"] for n in range(len(words) + 2)] == [0, *words[::-1], 0]


def test_mistakes_name_their_cause(plc):
    url = patient(plc.url)
    assert "exception 2 (Illegal data address)" in refusal(2, url, "holding:99", "--type", "u32")
    assert "input:0 cannot be written" in refusal(2, url, "input:0", "1")
    assert "is its Modbus unit 1?" in refusal(
        3, f"modbus://127.0.0.1:{plc.port}?timeout=50ms", "coil:0")


def test_the_link_comes_back_after_a_restart_of_the_server():
    first = ModbusServer().__enter__()
    with watching(patient(first.url), "holding:1") as watch:
        assert watch.next() == "0"
        first.__exit__()
        assert watch.next() == "no value: the PLC has closed the connection"
        second = ModbusServer(port=first.port)
        second["holding:1"] = 5
        with second:
            assert watch.next_value() == "5"


@pytest.mark.parametrize("answer, words", [
    (lambda request: b"", "has closed the connection"),
    (lambda request: request[:4] + b"\0\3\1\x83\4", "exception 4"),
    (lambda request: request[:4] + b"\xFF\xFF\1\3\xFF" + bytes(300), "not valid Modbus"),
    (lambda request: request[:4] + b"\0\3\1\3\0", "not valid Modbus"),
    (lambda request: b"\x55\x55\0\0\0\5\1\3\2\0\1", "not valid Modbus"),
])
def test_a_server_that_misbehaves_gives_an_error_and_no_value(answer, words):
    def serve(peer, *_):
        peer.sendall(answer(peer.recv(12)))

    with socketserver.TCPServer(("127.0.0.1", 0), serve) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        url = patient(f"modbus://127.0.0.1:{server.server_address[1]}")
        assert words in refusal(3, url, "holding:0")
