"""--can slcan:PATH, against python-can and against a bare serial line."""
import contextlib
import os
import re
import select
import signal

import pytest
import serial

import can_checks
from can_client import EMCY, HEARTBEAT, SDO_ANSWER, SDO_REQUEST, open_slcan, totals
from harness import PATIENCE, encsim, eventually

PORT = ["--can", "slcan:can.pty"]
EB360 = [*PORT, "--device", "baumer-eb360-mt"]
OK, SENT, REFUSED = b"\r", b"z\r", b"\a"  # as in the manual of Lawicel's CANUSB
READ_TYPE, TYPE = b"t60184000100000000000\r", b"t58184300100096010200\r"


@pytest.fixture
def link(tmp_path):
    return tmp_path / "can.pty"


@contextlib.contextmanager
def bare_line(link):
    """A line on which node 1 has booted, and nothing is left to read."""
    with open_slcan(link) as client:
        client.reset(1)
    with serial.Serial(str(link), timeout=PATIENCE, write_timeout=PATIENCE) as line:
        line.write(b"O\rN\r")
        assert line.read_until(b"NESIM\r").endswith(b"NESIM\r")
        yield line


def converse(line, request, reply):
    line.write(request)
    assert line.read(len(reply)) == reply


@pytest.mark.parametrize("check", can_checks.ALL)
def test_traffic(simulator, link, check):
    simulator(*PORT, *can_checks.BENCH)
    with open_slcan(link, bitrate=250000) as client:
        check(client)


def test_traffic_with_realtime(simulator, link):
    simulator(*PORT, *can_checks.BENCH, "--realtime")
    with open_slcan(link) as client:
        can_checks.srdos_come_in_inverted_pairs(client)


def test_life_guarding_notices_a_silent_master(simulator, link):
    simulator(*EB360)
    with open_slcan(link) as client:
        client.reset(1)
        client.write(1, 0x100C, 0, 20, 2)
        client.write(1, 0x100D, 0, 3, 1)
        assert client.guard(1, length=0) == 0x7F
        assert client.wait_for(EMCY + 1).data[:2] == b"\x30\x81"


def test_a_node_at_another_bit_rate_is_deaf_and_mute(simulator, link):
    run = simulator(*PORT, "--device", "baumer-eb360-mt,name=fast,bitrate=500k,1017h=10",
                    "--device", "baumer-eb360-mt,1017h=10", "--can-bitrate", "250k")
    run.wait_for_log("fast: deaf and mute: its bit rate is 500 kbit/s, but the bus's is 250 kbit/s")
    with open_slcan(link) as client:
        client.find(2)
        client.send(SDO_REQUEST + 1, bytes.fromhex("2B0C100063000000"))
        client.read(2, 0x1000)
        client.collect(HEARTBEAT + 2, 5)
        assert not client.seen_with(SDO_ANSWER + 1) and not client.seen_with(HEARTBEAT + 1)

        client.bus.set_bitrate(500000)
        run.wait_for_log("fast: back on the bus at 500 kbit/s")
        assert client.read(1, 0x100C) == 0


def test_the_bus_stays_at_its_rate_when_a_node_changes(simulator, link):
    run = simulator(*EB360)
    with open_slcan(link) as client:
        client.reset(1)
        client.store_bitrate(1, 125)
        run.wait_for_log("its bit rate is 125 kbit/s, but the bus's is 250 kbit/s")
        run.wait_for_log("is pre-operational", 3)
    with open_slcan(link, bitrate=125000) as client:
        client.find(1)
        assert client.read(1, 0x2100) == 4


def test_the_bus_follows_a_node_when_asked_to(simulator, link):
    run = simulator(*EB360, "--device", "baumer-eb360-st,name=other", "--can-follow-bitrate")
    with open_slcan(link) as client:
        client.reset(1)
        client.store_bitrate(1, 125)
        client.wait_for(HEARTBEAT + 1, b"\0")
        assert client.read(1, 0x2100) == 4
    run.wait_for_log("other: deaf and mute: its bit rate is 250 kbit/s, but the bus's is 125")


def test_adapter_commands(simulator, link):
    simulator(*EB360)
    with bare_line(link) as line:
        converse(line, b"V\rF\r", b"V0101\rF00\r")
        converse(line, b"r1230\rT000001230\rR000001230\r", b"z\rZ\rZ\r")
        converse(line, b"C\r" + READ_TYPE, OK + REFUSED)
        converse(line, b"L\r" + READ_TYPE, OK + REFUSED)
        converse(line, b"S5\rO\rO\r\n" + READ_TYPE, 3 * OK + SENT + TYPE)
        converse(line, b"Z1\r" + READ_TYPE, OK + SENT + TYPE[:-1])
        assert int(line.read_until(OK), 16) < 60000


def test_malformed_lines_are_refused_counted_and_dropped(simulator, link):
    lines = [b"t", b"t601", b"t6018400010", b"t6019" + 18 * b"0", b"t8000", b"t6G10", b"T200000000",
             b"r701100", b"S9", b"S", b"OO", b"\xFF\xFE", READ_TYPE[:-1] + b"\0", 5000 * b"t"]
    run = simulator(*EB360)
    with bare_line(link) as line:
        converse(line, b"\r".join([*lines, READ_TYPE]), len(lines) * REFUSED + SENT + TYPE)
    assert totals(run)["malformed"] == len(lines)


def test_a_flood_loses_no_request(simulator, link):
    run = simulator(*PORT, "--device", "baumer-eb360-mt,bitrate=1000k")
    with bare_line(link) as line:
        line.write(1200 * READ_TYPE)
        assert line.read(1200 * len(SENT + TYPE)).count(TYPE) == 1200
    assert totals(run)["dropped"] == 0


def flood_without_reading(run, line):
    line.write(4000 * READ_TYPE + b"t00020101\rt60184000000000000000\r")
    run.wait_for_log("SDO for 0000h:00 aborted")


def test_a_client_that_never_reads_loses_whole_frames_and_stalls_nothing(simulator, link):
    run = simulator(*PORT, "--device", "baumer-eb360-mt,bitrate=1000k,1800h:5=0")
    with bare_line(link) as line:
        flood_without_reading(run, line)
        backlog = line.read(20000)
        line.write(b"N\r")
        backlog += line.read_until(b"NESIM\r")
    assert re.fullmatch(rb"(z\r|t5818[0-9A-F]{16}\r)*NESIM\r", backlog)
    assert 0 < totals(run)["dropped"] == 4001 - backlog.count(b"t5818")


def test_a_new_client_gets_nothing_that_the_last_one_left_unread(simulator, link):
    run = simulator(*PORT, "--device", "baumer-eb360-mt,bitrate=1000k")
    with bare_line(link) as line:
        flood_without_reading(run, line)
    with open_slcan(link) as client:
        client.send(HEARTBEAT + 1, is_remote_frame=True)
        client.wait_for(HEARTBEAT + 1)
        assert TYPE[5:-1].decode() not in [one.data.hex().upper() for one in client.seen]


@contextlib.contextmanager
def unflushed(link):
    """Unlike pyserial, it discards nothing when it opens the pty."""
    with open(os.open(link, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as line:
        yield line


def wait_for_input(line):
    assert select.select([line], [], [], PATIENCE)[0]


def read_through(line, end):
    text = b""
    while not text.endswith(end):
        wait_for_input(line)
        text += line.read(1)
    return text


@pytest.mark.parametrize("waits", [False, True])
@pytest.mark.parametrize("opening", [b"O\r", b"L\r", b"C\rS5\rO\r", b"S5\rO\r"])
def test_a_client_that_opens_the_channel_gets_no_frame_from_before(simulator, link, opening, waits):
    simulator(*EB360).wait_for_log("is pre-operational")
    with unflushed(link) as line:
        if waits:  # as python-can does
            wait_for_input(line)
        line.write(opening + b"N\r")
        assert b"t701" not in read_through(line, b"NESIM\r")


def test_a_client_gets_one_reply_to_each_command_and_no_frame_from_before_it_reopens(simulator,
                                                                                     link):
    run = simulator(*EB360)
    with bare_line(link) as line:
        line.write(b"t60184000000000000000\r")
        run.wait_for_log("SDO for 0000h:00 aborted")
        eventually(lambda: line.in_waiting > len(SENT), "the abort")
        line.write(b"C\rO\rt60184001000000000000\r")
        run.wait_for_log("SDO for 0001h:00 aborted")
        assert line.read_until(b"t581") == SENT + 2 * OK + SENT + b"t581"
        assert line.read(7) == b"8800100"


def test_a_client_that_sends_no_command_gets_all_frames(simulator, link):
    simulator(*EB360).wait_for_log("is pre-operational")
    with unflushed(link) as line:
        line.write(READ_TYPE)
    with unflushed(link) as line:
        assert read_through(line, TYPE).split() == [b"t701100", b"z", TYPE.strip()]


def test_a_node_runs_on_while_its_master_is_away(simulator, link):
    simulator(*EB360)
    with open_slcan(link) as client:
        client.reset(1)
        client.start(1)
    for toggle in 0x00, 0x80, 0x00:
        with open_slcan(link) as client:
            assert client.guard(1) == 0x05 | toggle


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_link_goes_at_exit(simulator, link, number):
    run = simulator(*EB360)
    assert link.is_char_device()
    assert run.stop(number) == 0
    assert not link.is_symlink()


def test_a_file_that_took_the_place_of_the_link_stays_at_exit(simulator, link):
    run = simulator(*EB360)
    link.unlink()
    link.write_text("mine")
    assert run.stop() == 0
    assert link.read_text() == "mine"


@pytest.mark.parametrize("pty_is_reused", [False, True])
def test_the_link_of_a_killed_run_is_replaced(simulator, link, pty_is_reused):
    killed = simulator(*EB360)
    killed.wait_for_log("is pre-operational")
    killed.stop(signal.SIGKILL)
    assert link.is_symlink()
    if pty_is_reused:
        simulator("--can", "slcan:other.pty", "--device", "baumer-eam580rs-mt")
    simulator(*EB360)
    with open_slcan(link) as client:
        client.reset(1)
        assert client.read(1, 0x1018, 2) == 0x90


def assert_path_is_refused(link):
    before = link.lstat()
    result = encsim("run", *EB360, "--duration", "1ms", cwd=link.parent)
    assert (result.returncode, result.stdout) == (3, "")
    assert re.fullmatch(r".*'can.pty' exists or is in use; choose another path\n", result.stderr)
    assert (link.lstat().st_ino, link.lstat().st_ctime_ns) == (before.st_ino, before.st_ctime_ns)


def test_a_users_file_is_left_alone(link):
    link.write_text("mine")
    assert_path_is_refused(link)
    link.unlink()
    link.symlink_to("nowhere")
    assert_path_is_refused(link)


def test_another_programs_link_to_its_pty_is_left_alone(link):
    ends = os.openpty()
    link.symlink_to(os.ttyname(ends[1]))
    assert_path_is_refused(link)
    for end in ends:
        os.close(end)


def test_the_link_of_a_live_simulator_is_left_alone(simulator, link):
    simulator(*EB360).wait_for_log("is pre-operational")
    assert_path_is_refused(link)
    link.chmod(0o600)
    assert_path_is_refused(link)


def test_a_path_in_a_missing_folder_gets_one_line(tmp_path):
    result = encsim("run", "--can", "slcan:no/can.pty", "--device", "baumer-eb360-mt", cwd=tmp_path)
    assert result.returncode == 3
    assert re.fullmatch(r".*cannot make 'no/can.pty': No such file or directory\n", result.stderr)
