"""Trouble at the port OUT and at a UDP port gives an error, too."""
import pytest

from harness import encsim, in_private_network, ip
from test_runner import ON_ETHERCAT, run, write

ANY_HOST = ("--budget", "1h")


@pytest.mark.parametrize("had_carrier, verdict", [(True, "error"), (False, "passed")])
def test_out_may_have_no_carrier_but_may_not_lose_it(veth, tmp_path, had_carrier, verdict):
    ahead, behind = veth(), veth()
    ip("link", "set", behind.far, "up" if had_carrier else "down")
    write(tmp_path, "s.yaml", [f"wait: {{command: ip link set {behind.far} down}}"], ON_ETHERCAT)
    process = run(tmp_path, "s.yaml", "--ethercat", f"{ahead.near},{behind.near}", *ANY_HOST)
    assert process.verdicts == [verdict], process.stdout
    assert ("behind the last encoder had no carrier" in process.stdout) == had_carrier


# The first request comes from a port to which nothing may be sent. The answer to the second
# shows that encsim has handled both.
MASTER = """import socket, sys, time
for source in int(sys.argv[1]), 40000:
    port = socket.socket(type=socket.SOCK_DGRAM)
    port.bind(("127.0.0.1", source))
    port.sendto(bytes.fromhex("0e10 0700 00000000 0200 0000 0000 0000"), ("127.0.0.1", 34980))
port.recv(99)
print("done", flush=True)
time.sleep(99)
"""
OWN_NETWORK = ["unshare", "--net", "sh", "-ec", """ip link set lo up
ip rule add pref 2 table local; ip rule delete pref 0
ip rule add pref 1 ipproto udp dport 40001 prohibit
exec "$@\"""", "sh"]


@pytest.mark.parametrize("source, status", [(40001, 3), (40002, 0)])
def test_an_answer_that_udp_cannot_send(tmp_path, source, status):
    if not in_private_network():
        pytest.skip("needs a network namespace; run it through scripts/in-private-network")
    write(tmp_path, "s.yaml", ["wait: {output: ^done}"], ON_ETHERCAT)
    process = encsim("test", "s.yaml", "--ethercat", "udp:127.0.0.1:34980", *ANY_HOST, "--",
                     "/usr/bin/python3", "-c", MASTER, source, prefix=OWN_NETWORK, cwd=tmp_path)
    assert process.returncode == status, process.stdout + process.stderr
    assert ("could not send on EtherCAT (Permission denied)" in process.stdout) == (status == 3)
