"""--can IFACE, against can-utils, in a guest whose kernel has CAN.

The guest's adapters are emulated SJA1000s behind the kernel's own driver. They have no bit timing
and no error states, so errors come as frames on vcan, or from a serial adapter that we play."""
import contextlib
import re
import socket

import pytest

import can_checks
from can_client import (EMCY, HEARTBEAT, RESET_COMMUNICATION, SDO_ANSWER, TPDO1, Client, number,
                        totals)
from guest.machine import Machine, obstacle
from guest.programs import CanUtilsBus, GuestSimulator, Job
from guest.serial_wire import SerialWire
from harness import encsim, eventually

EB360 = ["--device", "baumer-eb360-mt,sensor=ideal"]
EAM, EB = 1, 2
BABBLE = 0x010
BOTH = ["--device", "baumer-eam580rs-mt", *EB360]
UNPRIVILEGED = "setpriv --bounding-set=-net_admin"
NO_CAN = r".*this kernel has no CAN; run 'modprobe can_raw', or use --can slcan:PATH .*\n"

# Error frames, by linux/can/error.h.
OVERFLOW, WARNING, PASSIVE, ACTIVE = (f"20000004#00{status}000000000000"
                                      for status in ("01", "08", "20", "40"))
BUS_OFF, RESTARTED, NO_ACKNOWLEDGE, BUS_ERROR = (f"20000{kind}#0000000000000000"
                                                 for kind in ("040", "100", "020", "080"))


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    if obstacle():
        pytest.skip(obstacle())
    machine = Machine(tmp_path_factory.mktemp("guest"))
    try:
        machine.wait_until_ready()
        machine.result_without_can = machine.attempt(f"encsim run --can can0 {' '.join(EB360)}")
        machine.load_can()
        yield machine
    finally:
        machine.power_off()


class Bench:
    """vcan0, and can0 and can1 on one wire at 250 kbit/s. What it starts ends with the test."""

    def __init__(self, machine, stack):
        self.machine, self.stack, self.run = machine, stack, machine.run
        self.run("ip link delete vcan0; ip link add vcan0 up type vcan")
        for name in "can0", "can1":
            self.set_bitrate(name, 250000)

    def set_bitrate(self, name, bitrate):
        self.run(f"ip link set {name} down && ip link set {name} up type can bitrate {bitrate}")

    def bitrate(self, name):
        return int(re.search(r"bitrate (\d+)", self.run(f"ip -details link show {name}"))[1])

    def simulator(self, *arguments, **options):
        def finish():
            assert run.stop() == 0, run.log()

        run = GuestSimulator(self.machine, arguments, **options)
        self.stack.callback(finish)
        run.wait_for_log("is pre-operational", arguments.count("--device"))
        return run

    def add_pair(self):
        """ours0 and theirs0, which have no echo of their own."""
        self.run("ip link add ours0 up type vxcan peer name theirs0 && ip link set theirs0 up")
        self.stack.callback(self.run, "ip link delete ours0")

    def withhold_acknowledge(self, interface):
        """The kernel then keeps up to ten frames. Returns the function that lets them go."""
        self.run(f"tc qdisc add dev {interface} root plug limit 160")
        self.stack.callback(self.run, f"tc qdisc delete dev {interface} root")
        return lambda: self.run(f"tc qdisc change dev {interface} root plug release_indefinite")

    def write_scenario(self, steps, keys=""):
        """s.yaml, for one EB360."""
        devices = f"{{e: {{model: baumer-eb360-mt, {keys}}}}}"
        self.run(f"echo '{{version: 1, devices: {devices}, steps: [{steps}]}}' >s.yaml")

    def test(self, interface, steps, master):
        """Returns the exit status and the output."""
        self.write_scenario(steps)
        return self.machine.attempt(
            f"encsim test s.yaml --can {interface} --budget 60s -- sh -c '{master}'")

    def client(self, interface):
        return self.stack.enter_context(Client(CanUtilsBus(self.machine, interface)))

    def attach_serial_adapter(self, terminal, options="", name="serial0"):
        self.stack.callback(Job(self.machine, f"slcand -F {options} {terminal} {name}").stop)
        eventually(lambda: name in self.run("ls /sys/class/net"), "slcand's interface")


@pytest.fixture
def bench(machine):
    with contextlib.ExitStack() as stack:
        yield Bench(machine, stack)


def emergencies(client):
    """The code and error register of each that EAM and EB have sent since the last call."""
    for node in EAM, EB:
        client.read(node, 0x1001)
    found = [[(number(one) & 0xFFFF, one.data[2]) for one in client.seen_with(EMCY + node)]
             for node in (EAM, EB)]
    client.seen.clear()
    return found


def test_the_host_tells_whether_its_kernel_or_the_interface_is_missing():
    try:
        socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW).close()
        expected = r".*there is no interface 'nosuchcan'.*\n"
    except OSError:
        expected = NO_CAN
    result = encsim("run", "--can", "nosuchcan", *EB360)
    assert (result.returncode, result.stdout) == (3, "")
    assert re.fullmatch(expected, result.stderr)


def test_a_kernel_without_can_gets_one_line(machine):
    status, output = machine.result_without_can
    assert status == 3 and re.fullmatch(NO_CAN, output)


@pytest.mark.parametrize("arguments, line", [
    ("can7", "there is no interface 'can7'; 'ip link' lists them"),
    ("lo", "'lo' is not a CAN interface; 'ip link' lists them"),
    ("can1", "'can1' is down; run 'ip link set can1 up'.*"),
    ("can0 --can-bitrate 500k", "it runs at 250 kbit/s, not at the --can-bitrate; change one")])
def test_an_unfit_interface_gets_one_line(bench, arguments, line):
    bench.run("ip link set can1 down")
    status, output = bench.machine.attempt(f"encsim run --can {arguments} {' '.join(EB360)}")
    assert status == 3 and re.fullmatch(f".*{line}\n", output)


@pytest.mark.parametrize("ours, masters", [("vcan0", "vcan0"), ("can0", "can1")])
def test_traffic(bench, ours, masters):
    bench.simulator("--can", ours, *can_checks.BENCH, prefix=UNPRIVILEGED)
    client = bench.client(masters)
    for check in can_checks.ALL:
        check(client)


def test_the_kernels_slcan_driver_takes_our_pty_for_an_adapter(bench):
    run = bench.simulator("--can", "slcan:/dev/can.pty", *can_checks.BENCH)
    bench.attach_serial_adapter("/dev/can.pty", "-o -c -f -s5")
    bench.run("ip link set serial0 up")
    client = bench.client("serial0")
    can_checks.srdos_come_in_inverted_pairs(client)
    can_checks.remote_frames_guard_a_node_and_fetch_a_tpdo(client)
    assert totals(run)["malformed"] == 0


def test_a_queue_that_never_drains_is_survived_and_keeps_no_old_positions(bench):
    run = bench.simulator("--can", "can0", *EB360, "--rpm", "600")
    client = bench.client("can1")
    client.reset(1)
    acknowledge = bench.withhold_acknowledge("can0")
    client.start(1)
    run.wait_for_log("can0: the transmit queue stays full; does another node acknowledge")
    client.send(0x601, bytes.fromhex("4000100000000000"))
    acknowledge()

    # One old position was in flight. A turn takes as long as a period.
    steps, = can_checks.steps_between(client.collect(TPDO1 + 1, 2))
    assert steps >= 9 * can_checks.STEPS_PER_TURN
    eventually(lambda: client.collect(TPDO1 + 1, 1) and client.seen_with(SDO_ANSWER + 1), "the SDO")
    run.wait_for_log("the transmit queue moves again")
    assert totals(run)["dropped"] >= 8


def test_babbling_starves_the_nodes_own_frames_on_a_slow_wire(bench):
    """The rates are low, so that a slow guest keeps up."""
    bench.add_pair()
    # The kernel counts 16 bytes for a frame, so this is 25 frames a second.
    bench.run("tc qdisc add dev ours0 root tbf rate 3200bit burst 32 limit 160")
    bench.write_scenario("wait: {state: operational, within: 60 s}, sleep: 150 ms, "
                         "fault: {device: e, kind: babbling}", "bitrate: 10k")
    run = bench.simulator("s.yaml", "--can", "ours0")
    client = bench.client("theirs0")
    run.wait_for_log("is pre-operational")
    client.start(1)
    client.wait_for(TPDO1 + 1)
    client.wait_for(BABBLE)
    client.seen.clear()
    client.collect(BABBLE, 15)
    assert len(client.seen) == 15


@pytest.mark.parametrize("ours, masters, ending", [("can0", "can1", "reset"),
                                                   ("ours0", "theirs0", "exit")])
def test_no_srdo_outlives_its_encoder(bench, ours, masters, ending):
    bench.add_pair()
    run = bench.simulator("--can", ours, "--device",
                          "baumer-eam580rs-mt,safety=validated,1301h:2=200,1800h:5=0")
    acknowledge = bench.withhold_acknowledge(ours)
    client = bench.client(masters)
    client.start(1)
    run.wait_for_log("the transmit queue stays full")
    if ending == "reset":
        client.nmt(RESET_COMMUNICATION, 1)
    else:
        run.stop()
    run.wait_for_log("taken down and up")
    acknowledge()
    bench.run(f"cansend {ours} 123#")
    client.wait_for(0x123)
    assert {one.arbitration_id for one in client.seen} <= {0, HEARTBEAT + 1, 0x123}


def test_a_master_on_the_same_lone_adapter_is_not_blamed(bench):
    bench.withhold_acknowledge("can0")
    status, output = bench.test("can0", "wait: {state: operational, within: 1 s}",
                                "cansend {can} 000#0101; sleep 60")
    assert status == 3, output
    assert "no other node acknowledged" in output and "a master on the same adapter" in output


def test_an_interface_that_goes_down_is_not_laid_on_the_master(bench):
    status, output = bench.test("vcan0", "wait: {output: done, within: 60 s}, sleep: 100 ms",
                                "ip link set vcan0 down; echo done; sleep 60")
    assert status == 3 and "the CAN interface was down" in output, output


def test_error_frames_are_signalled_as_each_model_does(bench):
    """EB360 manual, chapters 9.4 and 12.2 (2110h). The EAM580RS has the codes of CiA 301."""
    def inject(*frames):
        bench.run(" && ".join(f"cansend vcan0 {frame}" for frame in frames))

    run = bench.simulator("--can", "vcan0", *BOTH)
    client = bench.client("vcan0")
    client.find(EB)
    inject(NO_ACKNOWLEDGE, BUS_ERROR, "00000601#4000100000000000")
    assert emergencies(client) == [[], []]
    inject(WARNING)
    assert emergencies(client) == [[], [(0x8100, 0x10)]]
    inject(PASSIVE)
    assert emergencies(client) == [[(0x8120, 0x11)], [(0x8120, 0x10)]]
    inject(ACTIVE)
    assert emergencies(client) == [[(0, 0)], [(0, 0)]]

    inject(OVERFLOW)
    eventually(lambda: client.read(EAM, 0x1001) == 0 and len(client.seen_with(EMCY + EB)) == 2,
               "the overrun to pass")
    assert emergencies(client) == [[(0x8110, 0x11), (0, 0)], [(0x8110, 0), (0, 0)]]

    client.start(0)
    inject(BUS_OFF)
    run.wait_for_log("the adapter is bus-off")
    inject("123#", "601#4000100000000000", "124#", RESTARTED)
    client.wait_for(0x123)
    client.seen.clear()
    client.wait_for(0x124)
    assert [one.arbitration_id for one in client.seen] == [0x601, 0x124]
    client.wait_for(HEARTBEAT + EB, b"\0")
    assert not client.seen_with(SDO_ANSWER + EAM)
    assert emergencies(client) == [[(0x8140, 0x11), (0, 0)], []]
    assert (client.guard(EAM), client.guard(EB)) == (0x05, 0x7F)


@pytest.mark.parametrize("prefix", ["", UNPRIVILEGED])
def test_an_adapter_in_bus_off_is_restarted_if_we_may(bench, prefix):
    """The slcan driver has no restart. This kernel would refuse the request; that older ones crash
    is only read in their source. So is that m_can and mcba_usb stay error passive, as this adapter
    does at first."""
    bench.attach_serial_adapter("/dev/ttyS2")
    bench.set_bitrate("serial0", 250000)
    bench.machine.serial_lines[0].sendall(b"sp000128\r")
    eventually(lambda: "ERROR-PASSIVE" in bench.run("ip -details link show serial0"), "the state")
    client = bench.client("serial0")
    run = bench.simulator("--can", "serial0", *EB360, prefix=prefix)
    assert client.read(1, 0x1001) == 0 and not client.seen_with(EMCY + 1)
    bench.machine.serial_lines[0].sendall(b"sb256256\r")
    run.wait_for_log("the adapter is bus-off")
    if prefix:
        run.wait_for_log("restarting needs CAP_NET_ADMIN; take the interface down and up")
        bench.set_bitrate("serial0", 250000)
    client.wait_for(HEARTBEAT + 1, b"\0")
    assert client.read(1, 0x1001) == 0


def test_an_interface_that_goes_and_comes_back_is_picked_up(bench):
    def assert_running():
        with Client(CanUtilsBus(bench.machine, "vcan0")) as client:
            client.wait_for(TPDO1 + 1)
            assert client.read(1, 0x1018, 2) == 0x90

    run = bench.simulator("--can", "vcan0", *EB360)
    bench.run("cansend vcan0 000#0101 && ip link set vcan0 down")
    run.wait_for_log("vcan0: the interface is down")
    bench.run("ip link set vcan0 up")
    assert_running()
    for same_index in False, True:
        index = f"index {int(bench.run('cat /sys/class/net/vcan0/ifindex'))}" if same_index else ""
        bench.run("ip link delete vcan0")
        run.wait_for_log("vcan0: the interface is gone", 1 + same_index)
        bench.run(f"ip link add vcan0 {index} up type vcan")
        assert_running()


def test_a_node_at_another_rate_than_the_adapter_is_deaf_and_mute(bench):
    run = bench.simulator("--can", "can0", *BOTH)
    client = bench.client("can1")
    client.reset(EB)
    client.store_bitrate(EB, 500)
    run.wait_for_log("deaf and mute: its bit rate is 500 kbit/s, but the bus's is 250 kbit/s")
    run.wait_for_log("node 2 is pre-operational", 3)
    client.start(0)
    client.collect(TPDO1 + EAM, 2)
    assert not client.seen_with(TPDO1 + EB) and not client.seen_with(HEARTBEAT + EB)
    assert bench.bitrate("can0") == 250000

    bench.set_bitrate("can0", 500000)
    run.wait_for_log("back on the bus at 500 kbit/s")
    assert client.guard(EB) == 0x7F


def test_the_adapter_follows_a_node_when_asked_to(bench):
    run = bench.simulator("--can", "can0", *EB360, "--can-follow-bitrate")
    client = bench.client("can1")
    client.reset(1)
    for kilobits in 800, 125:
        client.store_bitrate(1, kilobits)
        client.wait_for(HEARTBEAT + 1, b"\0")
        assert bench.bitrate("can0") == 1000 * kilobits
    assert "deaf and mute" not in run.log()


def test_following_without_the_permission_says_so(bench):
    run = bench.simulator("--can", "can0", *EB360, "--can-follow-bitrate", prefix=UNPRIVILEGED)
    client = bench.client("can1")
    client.reset(1)
    client.store_bitrate(1, 500)
    run.wait_for_log("change to 500 kbit/s: Operation not permitted; that needs CAP_NET_ADMIN")
    run.wait_for_log("deaf and mute: its bit rate is 500 kbit/s, but the bus's is 250 kbit/s")
    assert bench.bitrate("can0") == 250000


def test_the_doctors_command_mends_a_bit_rate(bench):
    bench.set_bitrate("can0", 500000)
    chart = bench.run("encsim doctor --can can0 --duration 0s")
    finding = re.search(r"warning +can0 runs at 500 kbit/s.*\n +\$ (.*)", chart)
    bench.run(finding[1].replace("sudo ", ""))
    assert bench.bitrate("can0") == 250000


def test_the_doctors_commands_mend_the_modes(bench):
    def set_modes(setting):
        bench.run("ip link set can0 down && "
                  f"ip link set can0 up type can listen-only {setting} loopback {setting}")

    set_modes("on")
    bench.stack.callback(set_modes, "off")
    status, chart = bench.machine.attempt("encsim doctor --can can0 --duration 0s")
    for mode in "listen-only", "loopback":
        finding = re.search(rf"can0 is in {mode} mode.*\n +\$ (.*)", chart)
        assert status == 3 and finding, chart
        bench.run(finding[1].replace("sudo ", ""))
        assert mode.upper() not in bench.run("ip -details link show can0")


def test_the_loop_check_runs_on_two_adapters_and_restores_their_timing(bench):
    """The emulated adapters need no acknowledge, and cannot go bus-off."""
    bench.set_bitrate("can0", "250000 sample-point 0.7")
    before = re.search(r"bitrate .*\n.*tq .*", bench.run("ip -details link show can0"))[0]
    _, chart = bench.machine.attempt("encsim doctor --loop can0,can1 --duration 10ms")
    for line in ["ok +96 frames from can0 reached can1 whole and in order",
                 "ok +96 frames from can1 reached can0",
                 "ok +round trips from SYNC to TPDO: median",
                 "SYNC cycle .*holds", r"ok +\d+ SRDO pairs came in order",
                 "ok +after a loss of the link, no frame outlived",
                 "warning +can1 reported no error passive", "warning +bus-off is not checked"]:
        assert re.search(line, chart), chart
    assert before in bench.run("ip -details link show can0")


def test_the_loop_check_finds_a_missing_acknowledge(bench):
    bench.withhold_acknowledge("can1")
    status, chart = bench.machine.attempt("encsim doctor --loop can0,can1")
    assert status == 3 and "no frame from can1 reaches can0" in chart, chart


def test_the_loop_check_finds_an_adapter_that_sorts_and_keeps_frames(bench):
    with SerialWire(*bench.machine.serial_lines):
        for terminal, name in ("/dev/ttyS2", "serial0"), ("/dev/ttyS3", "serial1"):
            bench.attach_serial_adapter(terminal, name=name)
            bench.set_bitrate(name, 250000)
        status, chart = bench.machine.attempt("encsim doctor --loop serial0,serial1 --duration 0s")
    for line in ["warning +96 frames from serial1 to serial0: 1 out of order",
                 "FAILURE +after a loss of the link, serial1 sent frames of an encoder",
                 "ok +serial1 went bus-off and was restarted"]:
        assert status == 3 and re.search(line, chart), chart
