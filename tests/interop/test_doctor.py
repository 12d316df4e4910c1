"""encsim doctor on real interfaces. The commands that it prints are run, and must mend."""
import re
import subprocess

import pytest

from ethercat_client import Cable
from harness import encsim, ip


def doctor(*arguments, **options):
    return encsim("doctor", "--duration=0s", *arguments, **options)


def findings_on(name):
    """Each finding that names the interface, with its command."""
    return re.findall(rf"(?m)^(?:warning|FAILURE) +({name} .*)\n +\$ (.*)",
                      doctor("--ethercat", name).stdout)


def test_its_commands_mend_a_nic_and_it_changes_nothing_itself(veth):
    pair = veth()
    ip("link", "add", "bridge0", "type", "bridge")
    try:
        ip("link", "set", pair.near, "down", "master", "bridge0")
        ip("address", "add", "192.0.2.1/24", "dev", pair.near)
        ip("address", "add", "2001:db8::1/64", "dev", pair.near)
        assert doctor("--ethercat", f"{pair.far},{pair.near}").returncode == 3
        findings = findings_on(pair.near)
        assert findings == findings_on(pair.near)
        assert len(findings) == 3
        for (text, command), part in zip(findings, ["is down", "192.0.2.1", "bridge"]):
            assert part in text
            subprocess.run(command.replace("sudo ", ""), shell=True, check=True)
    finally:
        ip("link", "delete", "bridge0")
    assert findings_on(pair.near) == []


def test_ipv6_is_found_before_there_is_a_link_and_the_command_silences_it(veth):
    pair = veth()
    ip("link", "set", pair.far, "down")
    ip("link", "set", pair.near, "down")
    ip("link", "set", pair.near, "addrgenmode", "eui64", "up")
    (_, command), = [one for one in findings_on(pair.near) if "gets an IPv6 address" in one[0]]
    subprocess.run(command.replace("sudo ", ""), shell=True, check=True)
    ip("link", "set", pair.far, "up")
    assert findings_on(pair.near) == []
    with pytest.raises(TimeoutError):
        Cable(pair.far).receive(0.2)


def test_it_measures_a_cycle_without_a_frame_on_the_cable(veth):
    pair = veth()
    cable = Cable(pair.far)
    result = encsim("doctor", "--ethercat", pair.near, "--duration", "100ms")
    assert result.returncode == 0, result.stdout + result.stderr
    assert f"{pair.near} has a link at 10000 Mbit/s" in result.stdout
    figures = re.findall(r"can hold is ([\d.]+) (.s):\n.* within ([\d.]+) (.s)", result.stdout)
    assert len(figures) == 2
    for cycle, cycle_unit, late, late_unit in figures:
        scale = {"us": 1, "ms": 1000}
        assert 0 < 2 * float(late) * scale[late_unit] <= float(cycle) * scale[cycle_unit]
    with pytest.raises(TimeoutError):
        cable.receive(0.01)


def test_a_missing_privilege_is_found(veth):
    result = doctor("--ethercat", veth().near, prefix=["setpriv", "--bounding-set=-net_raw"])
    assert result.returncode == 3
    assert re.search(r"FAILURE +encsim may not open a NIC", result.stdout)
    assert re.search(r"\$ sudo setcap cap_net_raw,.*\+ep /.*/encsim\n", result.stdout)


@pytest.mark.parametrize("arguments, status, text", [
    ("--ethercat nowhere0", 3, "there is no interface 'nowhere0'"),
    ("--ethercat lo", 3, "lo is not Ethernet"),
    ("--can lo", 3, "lo is not a CAN interface"),
    ("--can slcan:can.pty", 2, "only an interface can be checked"),
    ("--ethercat a,b,c", 2, "write IN or IN,OUT"),
    ("--loop lo", 2, "write A,B"),
    ("--loop lo,lo", 2, "A and B must be two interfaces"),
    ("--loop a,b --can c", 2, "leave out --ethercat and --can"),
    ("--loop nowhere0,lo", 3, "The loop is not tested"),
    ("--can", 2, "--can needs a value"),
    ("--duration 5", 2, "--duration is given twice"),
    ("--etercat lo", 2, "did you mean '--ethercat'")])
def test_a_wrong_argument_is_named(arguments, status, text):
    result = doctor(*arguments.split())
    assert result.returncode == status
    assert text in result.stdout + result.stderr
