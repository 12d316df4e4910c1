"""The ADS link, against the tests' own server. tshark judges the frames of both."""
import os
import struct

import pytest

import ads_server
from harness import tshark
from plc_command import patient, refusal, value, watching
from plc_servers import AdsServer

VALUES = [  # type, in the PLC, as printed, to write, then in the PLC
    ("BOOL", True, "true", "FALSE", False),
    ("SINT", -128, "-128", "127", 127),
    ("USINT", 255, "255", "16#7F", 127),
    ("INT", -2, "-2", "-32768", -32768),
    ("UINT", 65535, "65535", "0x8000", 32768),
    ("DINT", -2 ** 31, "-2147483648", "-1", -1),
    ("UDINT", 2 ** 32 - 1, "4294967295", "2147483648", 2 ** 31),
    ("LINT", -2 ** 63, "-9223372036854775808", "9007199254740993", 2 ** 53 + 1),
    ("ULINT", 2 ** 64 - 1, "18446744073709551615", "9223372036854775809", 2 ** 63 + 1),
    ("REAL", 0.1, "0.1", "-16777216", -2.0 ** 24),
    ("LREAL", 0.1 + 0.2, "0.30000000000000004", "1e-300", 1e-300),
    ("STRING(5)", "Größe", "Größe", "5 €", "5 €"),
    ("WSTRING(4)", "角\U0001F600", "角\U0001F600", "é\U0001F680z", "é\U0001F680z"),
]


@pytest.fixture
def plc():
    with AdsServer({"MAIN.bAlarm": ("BOOL", False), "MAIN.nCount": ("INT", 7),
                    "MAIN.sText": ("STRING(3)", "abc")}) as server:
        yield server


def test_each_type_is_read_and_written():
    with AdsServer({f"GVL.v{n}": row[:2] for n, row in enumerate(VALUES)}) as plc:
        for n, (_, _, printed, to_write, written) in enumerate(VALUES):
            assert value(patient(plc.url), f"GVL.v{n}") == printed
            value(patient(plc.url), f"GVL.v{n}", to_write)
            assert plc[f"GVL.v{n}"] == written
        assert plc.handles == {}


def test_tshark_reads_the_frames_as_they_are_meant(plc, tmp_path):
    assert value(patient(plc.url), "MAIN.nCount", "258") == "258"
    plc.write_capture(tmp_path / "ads.pcap")
    fields = ["ams.targetnetid", "ams.targetport", "ams.cmdid", "ams.stateflags",
              "ams.ads_indexgroup", "ams.adsresult", "ams.ads_state", "_ws.malformed"]
    rows = [tuple(line.split("\t")) for line in tshark(
        tmp_path / "ads.pcap", "-Tfields", *(f"-e{field}" for field in fields)).splitlines()]
    assert len(rows) == len(plc.frames)
    assert set(rows[::2]) == {
        ("127.0.0.1.1.1", "851", command, "0x0004", group and f"0x0000{group}", "", "", "")
        for command, group in [("4", ""), ("2", "f008"), ("9", "f009"), ("9", "f003"),
                               ("2", "f005"), ("3", "f005"), ("3", "f006")]}
    # tshark does not decode a response with one byte of data, as that of the symbol version is.
    assert {row for asked, row in zip(rows[::2], rows[1::2]) if asked[4] != "0x0000f008"} == {
        ("127.0.0.1.1.1", "30000", command, "0x0005", "", "0x00000000", state, "")
        for command, state in [("4", "0x0005"), ("2", ""), ("9", ""), ("3", "")]}


def test_what_is_no_single_value_is_refused_by_its_type():
    variables = {"a": ("ARRAY [0..0] OF INT", bytes(2), 2), "s": ("ST_Axis", bytes(8)),
                 "alias": ("T_Values", bytes(8), 2), "p": ("POINTER TO INT", bytes(8), 21)}
    with AdsServer(variables) as plc:
        for name, (type_name, *_) in variables.items():
            assert f"{name}: its type is {type_name}, which" in refusal(2, patient(plc.url), name)
        assert "b: the PLC has no such variable" in refusal(2, patient(plc.url), "b")


def test_a_value_that_does_not_fit_is_not_written(plc):
    url = patient(plc.url)
    assert "from -32768 to 32767" in refusal(2, url, "MAIN.nCount", "32768")
    assert "at most 3 characters" in refusal(3, url, "MAIN.sText", "abcd")
    assert "Windows-1252 lacks" in refusal(3, url, "MAIN.sText", "角")
    plc.symbol("MAIN.nCount").write_error = 0x704
    assert "704h (access refused)" in refusal(3, url, "MAIN.nCount", "1")
    plc.symbol("MAIN.nCount").write_error = 0x711
    assert "program has changed" in refusal(3, url, "MAIN.nCount", "1")
    assert plc.writes == []


def test_a_wrong_net_id_and_a_wrong_port_are_told_apart():
    with AdsServer({"x": ("INT", 1)}, net_id="5.20.30.40.1.1") as plc:
        assert "does not know the NetId 127.0.0.1.1.1" in refusal(3, patient(plc.url), "x")
        assert "no PLC runs at AMS port 801" in refusal(
            3, patient(plc.url_with("/5.20.30.40.1.1:801")), "x")
        assert value(patient(plc.url_with("/5.20.30.40.1.1")), "x") == "1"


def test_a_missing_route_is_explained_and_added_only_on_request(tmp_path):
    with AdsServer({"x": ("INT", 1)}, needs_route=True) as plc:
        url = patient(plc.url_with(options="user=Administrator&local-net-id=1.2.3.4.5.6"))
        right = {**os.environ, "ENCSIM_PLC_PASSWORD": "1"}
        assert "no ADS route to this host (NetId 1.2.3.4.5.6, address 127.0.0.1)" in refusal(
            3, url, "x", env=right)
        assert "needs a password" in refusal(2, "--add-route", url)
        (tmp_path / "wrong").write_text("2\n")
        assert "check the user and the password" in refusal(
            3, "--add-route", url + "&password-file=wrong", cwd=tmp_path, env=right)
        assert plc.routes == []
        assert "The PLC's NetId is 127.0.0.1.1.1" in value("--add-route", url, env=right)
        assert value(url, "x") == "1"


def patched(offset, number):
    return lambda frame: frame[:offset] + struct.pack("<I", number) + frame[offset + 4:]


@pytest.mark.parametrize("misbehave, timeout, words", [
    ("silent", "50ms", "has not answered within 0.05 s"),
    ("close", "20s", "has closed the connection"),
    (lambda frame: b"HTTP/1.1 400 Bad Request\r\n\r\n", "20s", "not valid ADS"),
    (patched(2, 2 ** 32 - 1), "20s", "not valid ADS"),
    (patched(26, 2 ** 32 - 1), "20s", "not valid ADS"),
    (lambda frame: patched(42, 2 ** 31)(frame) if frame[22] == 9 else frame, "20s", "not valid"),
    (lambda frame: frame[:-1], "50ms", "has not answered"),
    (lambda frame: patched(34, 0)(frame) * 100000, "50ms", "has not answered"),
])
def test_a_server_that_misbehaves_gives_an_error_and_no_value(plc, misbehave, timeout, words):
    plc.misbehave = misbehave
    assert words in refusal(3, plc.url_with(options=f"timeout={timeout}"), "MAIN.bAlarm")


def test_a_notification_before_the_response_is_skipped(plc):
    plc.misbehave = lambda frame: frame[:22] + struct.pack("<HH", 8, 4) + frame[26:] + frame
    assert value(patient(plc.url), "MAIN.nCount") == "7"


@pytest.mark.parametrize("keep_handles", [False, True])
def test_an_online_change_brings_the_new_type(plc, keep_handles):
    with watching(patient(plc.url), "MAIN.nCount") as watch:
        assert watch.next() == "7"
        plc["MAIN.nCount"] = -1
        assert watch.next().startswith("-1  (changed in the last ")
        plc.online_change({"MAIN.nCount": ("UINT", 65535)}, keep_handles)
        assert watch.next() == "no value: the PLC's program has changed"
        assert watch.next() == "65535"
        plc.online_change({}, keep_handles)
        assert watch.next() == "no value: the PLC's program has changed"
        assert "no such variable" in watch.next()
        plc.online_change({"MAIN.nCount": ("LREAL", 0.5)}, keep_handles)
        assert watch.next_value() == "0.5"
    assert plc.connections == 1


def test_each_outage_has_its_reason_and_the_value_comes_back(plc):
    with watching(patient(plc.url), "MAIN.bAlarm") as watch:
        assert watch.next() == "false"
        for target, name, bad, words in [
                (plc, "state", ads_server.STOP, "is in STOP"),
                (plc, "state", ads_server.CONFIG, "CONFIG mode"),
                (plc.symbol("MAIN.bAlarm"), "error", 0x704, "access refused"),
                (plc, "misbehave", "close", "has closed the connection")]:
            good = getattr(target, name)
            setattr(target, name, bad)
            assert words in watch.next()
            setattr(target, name, good)
            assert watch.next_value() == "false"
    assert len(plc.handles) == 1  # that of the connection that was closed
