"""The ports hand their frames to the filter of time stamps, which a unit test examines."""
import socket
import struct
import time

import pytest

from ethercat_client import Cable, build, take_apart
from harness import PATIENCE, free_port

STALE_NS = 10 ** 9


@pytest.mark.parametrize("kind", ["nic", "udp"])
def test_one_late_frame_does_not_show_in_the_difference(simulator, veth, kind):
    if kind == "nic":
        pair = veth()
        cable, port, header = Cable(pair.far).socket, pair.near, 0
    else:
        number = free_port(socket.SOCK_DGRAM)
        cable, port, header = socket.socket(type=socket.SOCK_DGRAM), f"udp:127.0.0.1:{number}", 14
        cable.connect(("127.0.0.1", number))
    cable.settimeout(PATIENCE)
    simulator("--ethercat", port, "--device", "hengstler-ac58")

    def ask(command, address, value=0, adp=0):
        frame = build(command, struct.pack("<I", value % 2 ** 32), adp=adp, ado=address)
        cable.send(frame[header:])
        return int.from_bytes(take_apart(frame[:header] + cable.recv(99))[1], "little")

    ask("APWR", 0x0934)
    offset = ask("APRD", 0x0910) - time.monotonic_ns()
    for late_ns in [0] * 12 + [STALE_NS]:
        ask("ARMW", 0x0910, time.monotonic_ns() + offset - late_ns, adp=1)
    assert ask("APRD", 0x092C) & 0x7FFFFFFF < STALE_NS / 2
    cable.close()
