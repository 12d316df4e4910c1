"""What cannot run in virtual time gets a refusal or an error, and never a verdict."""
import shutil
import socket
import subprocess

import pytest

from harness import ENCSIM, PATIENCE, encsim
from virtual_run import BUILD, ENCODER, PYTHON, UNTIL_EXIT, run_virtual

ESCAPING, STATIC = BUILD / "escaping_master", BUILD / "static_master"

# A master that does nothing passes this.
QUIET = ENCODER + "steps: [expect: {output: alarm, never: 10 s}]\n"


def assert_error(result, cause):
    assert (result["verdict"], result["status"]) == ("error", 3), result
    assert cause in result["reason"] and "--veth" in result["reason"]


@pytest.mark.parametrize("way, cause", [
    ("set-clock", "system call clock_settime past"),
    ("raw-sleep", "system call nanosleep past the preloaded library"),
    ("raw-poll", "system call ppoll past"), ("raw-timer", "system call timerfd_settime past"),
    ("cpu-timer", "system call setitimer past"), ("raw-socket", "system call socket past"),
    ("inline-futex", "system call futex past"), ("spin", "spins"),
    ("print-for-ever", "prints in a loop"), ("raw-read", "blocks in the system call"),
    ("write-through-stdio", "writes to a bus socket past"), ("packet-ring", "ring"),
    ("iso-tp", "other than CAN_RAW"), ("fork-in-libc", "forks inside"),
    ("clone", "by clone"), ("deep-binding", "RTLD_DEEPBIND"),
    ("sigio", "SIGIO"), ("deadline", "SCHED_DEADLINE"),
    ("thread-of-libc", "a thread that the C library")])
def test_a_call_that_goes_past_the_library_is_an_error(way, cause, tmp_path):
    assert_error(run_virtual(tmp_path, QUIET, [ESCAPING, way]), cause)


@pytest.mark.parametrize("line, cause", [
    ("env -i /bin/sleep 1; true", "'sleep', which has left virtual time"),
    ("env -u ENCSIM_CLOCK sleep 1 & wait", "'sleep', which has left virtual time"),
    ("LD_PRELOAD= /bin/false; sleep 20", "'false', which has left virtual time"),
    ("env -i /bin/sh -c 'while :; do :; done &'; sleep 20", "'sh', which has left virtual time"),
    ("exec env -i /bin/true", "'true', which has left virtual time"),
    (f"{STATIC} raw-sleep; true", "'static_master', which is statically linked")])
def test_a_child_that_leaves_virtual_time_is_an_error(line, cause, tmp_path):
    assert_error(run_virtual(tmp_path, QUIET, ["sh", "-c", line]), cause)


def test_a_static_helper_that_neither_waits_nor_fails_is_allowed(tmp_path):
    result = run_virtual(tmp_path, ENCODER + UNTIL_EXIT, ["sh", "-c", f"{STATIC} && sleep 1"])
    assert result["verdict"] == "passed"


def test_a_command_that_leaves_virtual_time_is_an_error(tmp_path):
    scenario = ENCODER + "steps: [expect: {command: env -i /bin/sleep 1}]\n"
    assert_error(run_virtual(tmp_path, scenario, ["sh", "-c", "sleep 9"]), "'sleep'")


def test_a_connection_to_another_program_is_an_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        code = f"import socket; socket.create_connection({server.getsockname()}, 1)"
        assert_error(run_virtual(tmp_path, QUIET, [*PYTHON, "-c", code]), "connects to a program")


def test_a_udp_port_that_another_program_holds_is_an_error(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        code = f"from socket import *; socket(type=SOCK_DGRAM).bind({server.getsockname()})"
        assert_error(run_virtual(tmp_path, QUIET, [*PYTHON, "-c", code]), "another program or job")


def test_a_unix_socket_may_lead_only_to_the_master_itself(tmp_path):
    code = ("from socket import *; own = socket(AF_UNIX); own.bind('own'); own.listen(); "
            "socket(AF_UNIX).connect('./own'); print('connected'); "
            "socket(AF_UNIX).connect('other')")
    with socket.create_server(str(tmp_path / "other"), family=socket.AF_UNIX):
        result = run_virtual(tmp_path, QUIET, [*PYTHON, "-c", code])
    assert_error(result, "connects to a program")
    assert result["output"][0].endswith("connected")


def test_an_error_does_not_end_the_run(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.yaml").write_text(QUIET)
    done = encsim("test", tmp_path, "--virtual", "--", "sh", "-c",
                  f"test -e once || {{ touch once; {ESCAPING} raw-sleep; }}", cwd=tmp_path)
    assert done.returncode == 3 and "1 passed, 0 failed, 0 skipped, 1 " in done.stdout, done.stdout


def refusal(tmp_path, *words):
    (tmp_path / "quiet.yaml").write_text(QUIET)
    done = encsim("test", "quiet.yaml", *words, cwd=tmp_path)
    assert done.returncode == 2 and not done.stdout
    return done.stderr


def test_static_and_go_programs_are_refused(tmp_path):
    subprocess.run(["objcopy", "--add-section", ".go.buildinfo=/dev/null", ESCAPING,
                    tmp_path / "cgo"], check=True)
    for program, cause in (STATIC, "statically linked"), ("./cgo", "a Go program"):
        text = refusal(tmp_path, "--virtual", "--", program)
        assert cause in text and "--veth" in text


@pytest.mark.parametrize("words, cause", [
    ("--virtual --ethercat udp:127.0.0.1:34980 -- true", "write {ethercat}"),
    ("--virtual --can socketcand:127.0.0.1:29536 -- true", "no socketcand"),
    ("--virtual --can an-overlong-interface -- true", "15 characters"),
    ("--virtual --control sock -- true", "--control"),
    ("--virtual --realtime -- true", "--realtime"),
    ("--virtual --link-loss carrier -- true", "--link-loss"),
    ("--virtual --master-jitter 0", "command after --"),
    ("--virtual --can can0", "command after --"),
    ("--veth --master-delay 1s -- true", "--virtual")])
def test_options_that_need_real_time_are_refused(words, cause, tmp_path):
    assert cause in refusal(tmp_path, *words.split())


def test_a_scenario_that_needs_real_time_is_skipped(tmp_path):
    steps = "steps: [follow: {udp: '127.0.0.1:34981', scale: 1 rpm}, wait: 1 s]"
    result = run_virtual(tmp_path, ENCODER + steps, ["true"])
    assert result["verdict"] == "skipped" and "by UDP" in result["reason"]


def test_a_missing_library_is_named(tmp_path):
    (tmp_path / "quiet.yaml").write_text(QUIET)
    done = subprocess.run([shutil.copy(ENCSIM, tmp_path), "test", "quiet.yaml", "--virtual", "--",
                           "true"], cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 3 and "libencsim-preload.so" in done.stderr
