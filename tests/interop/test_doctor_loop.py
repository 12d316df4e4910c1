"""encsim doctor --loop on two NICs: a good wire passes, and each kind of bad wire fails."""
import contextlib
import itertools
import re
import select
import signal
import subprocess
import threading
import time

import pytest

from ethercat_client import Cable
from harness import ENCSIM, PATIENCE, encsim, ip


def loop(one, other, *arguments, duration="0s", **options):
    return encsim("doctor", "--loop", f"{one},{other}", "--duration", duration, *arguments,
                  **options)


def assert_fails_with(result, pattern):
    assert result.returncode == 3, result.stdout + result.stderr
    failures = re.findall(r"(?m)^FAILURE +(.*)", result.stdout)
    assert len(failures) == 1 and re.search(pattern, failures[0]), result.stdout


def has_link(interface):
    return b"LOWER_UP" in subprocess.check_output(["ip", "link", "show", interface])


@pytest.mark.parametrize("arguments", [[], ["--realtime"]])
def test_a_good_wire_passes(veth, arguments):
    pair = veth()
    result = loop(pair.far, pair.near, *arguments, duration="20ms")
    assert result.returncode == 0, result.stdout + result.stderr
    for line in ["ok +frames pass between", "ok +480 frames .* whole and in order", "ok .* in OP",
                 r"ok +round trips: median [\d.]+ .s, 99 %", "cycle .*holds",
                 "ok +--link-loss carrier works"]:
        assert re.search(line, result.stdout), result.stdout
    assert has_link(pair.near)


def test_no_cable(veth):
    one, other = veth(), veth()
    ip("link", "set", one.far, "down")
    assert_fails_with(loop(one.near, other.near), "the loop has no link")


def test_the_wrong_pair_leaves_the_slaves_there_alone(veth):
    one, other = veth(), veth()
    stranger = Cable(one.far)
    assert_fails_with(loop(one.near, other.near), f"no frame from {one.near} reaches {other.near}")
    with contextlib.suppress(TimeoutError):
        while True:
            stranger.receive(0.01)
    assert {frame[16] for frame in stranger.frames} == {7}  # BRD


def test_a_slave_in_between(veth, simulator):
    one, other = veth(), veth()
    simulator("--ethercat", f"{one.far},{other.far}", "--device", "hengstler-ac58")
    assert_fails_with(loop(one.near, other.near), "pass 1 slave; cable the two directly")


@contextlib.contextmanager
def wire_between(one, other, mishap):
    """mishap(frame) gives what arrives for each frame on its way to `other`."""
    ends, done = [Cable(one), Cable(other)], threading.Event()

    def relay():
        while not done.is_set():
            for end in select.select([end.socket for end in ends], [], [], 0.05)[0]:
                frame, forward = end.recv(2048), end is ends[0].socket
                for arriving in mishap(frame) if forward else [frame]:
                    with contextlib.suppress(OSError):  # the far end may be down
                        ends[forward].socket.send(arriving)

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def swap_two(frame, held=[]):
    if is_marked(frame):
        held.append(frame)
        return []
    return [frame, held.pop()] if held else [frame]


def is_marked(frame):
    """The third frame of a burst."""
    return frame[16] == 0 and frame[18:22] == bytes([98, 0, 0, 0])


def is_process_data(frame):
    return frame[16] == 10  # LRD


def delay_process_data(frame):
    time.sleep(0.003 * is_process_data(frame))
    return [frame]


def drop_late(frame, count=itertools.count()):
    return [] if is_process_data(frame) and next(count) == 100 else [frame]


@pytest.mark.parametrize("mishap, duration, finding", [
    (lambda frame: [frame] * (not is_marked(frame)), "0s", " 1 lost"),
    (lambda frame: [frame] * (len(frame) < 1514), "0s", " 1 lost"),
    (lambda frame: [frame] * (1 + is_marked(frame)), "0s", " 1 repeated"),
    (lambda frame: [frame[:40] + bytes([frame[40] ^ is_marked(frame)]) + frame[41:]], "0s",
     " 1 damaged"),
    (swap_two, "0s", " 1 out of order"),
    (drop_late, "200ms", "a frame was lost at a cycle of 1 ms"),
    (delay_process_data, "20ms", "round trips: .* even the quickest took over 2 ms"),
    (lambda frame: [frame], "0s", "keeps its link while .* is down")],
    ids=["loss", "short MTU", "repeat", "damage", "order", "rare loss", "delay", "switch"])
def test_a_bad_wire_fails(veth, mishap, duration, finding):
    one, other = veth(), veth()
    with wire_between(one.far, other.far, mishap):
        assert_fails_with(loop(one.near, other.near, duration=duration), finding)
    assert has_link(other.near)


def test_link_loss_is_left_out_where_it_cannot_or_must_not_be_tried(veth):
    pair = veth()
    result = loop(pair.far, pair.near, prefix=["setpriv", "--bounding-set=-net_admin"])
    assert result.returncode == 0 and "not checked: that needs CAP_NET_ADMIN" in result.stdout
    ip("address", "add", "192.0.2.1/24", "dev", pair.near)
    result = loop(pair.far, pair.near)
    assert f"not checked: {pair.near} has an IP address" in result.stdout
    assert "carrier works" not in result.stdout


def test_a_signal_ends_it_without_a_finding(veth):
    pair = veth()
    with subprocess.Popen([ENCSIM, "doctor", "--loop", f"{pair.far},{pair.near}", "--duration",
                           "1h"], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True) as process:
        assert any("in OP" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, output) == (3, "") and "interrupted" in errors
