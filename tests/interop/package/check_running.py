"""The installed program does its job, and with no more than CAP_NET_RAW."""
import json
import os
import pathlib
import re
import shlex
import shutil
import subprocess

import pytest

import harness
from installs import (NET_RAW, PREFIXES, PROGRAM, as_script, can_be_nobody, capabilities,
                      copy_with_setcap, ordinary_user, output_of, with_net_raw)
from test_both_buses import test_both_buses_show_the_same_turning_shaft as main_job

ONLY_NET_RAW = {"file": {"Prm": NET_RAW, "Eff": NET_RAW, "Amb": 0},
                "ambient": {"Prm": NET_RAW, "Eff": NET_RAW, "Amb": NET_RAW}}
SPY = """
devices: {left: {model: hengstler-ac58}}
steps:
  - wait: {exit: 0, within: 30 s}
  - expect: {command: "cat /proc/self/status > command.status"}
"""


def capabilities_of(started):
    return capabilities(pathlib.Path(f"/proc/{started.process.pid}/status").read_text())


@pytest.mark.parametrize("install", PREFIXES)
def test_the_main_job_runs(install, simulator, veth, tmp_path, monkeypatch):
    monkeypatch.setattr(harness, "ENCSIM", PREFIXES[install] / "bin/encsim")
    main_job(simulator, veth, tmp_path)


def test_the_library_passes_in_the_optimised_build(tmp_path):
    """The unit tests do not run at -O2, where gcc 12.2 has compiled a model wrongly."""
    output_of(PROGRAM, "test", PREFIXES["package"] / "share/encsim/scenarios", "--virtual",
              cwd=tmp_path)


def test_the_main_job_needs_only_net_raw(simulator, veth, tmp_path, monkeypatch):
    def start(*arguments):
        assert capabilities_of(simulator(*arguments)) == ONLY_NET_RAW["file"]

    monkeypatch.setattr(harness, "ENCSIM", as_script(with_net_raw("file", tmp_path), tmp_path))
    main_job(start, veth, tmp_path)


def test_the_package_itself_grants_nothing(veth, tmp_path):
    refused = subprocess.run([*ordinary_user(tmp_path), PROGRAM, "run", "--ethercat", veth().near,
                              "--device", "hengstler-ac58"], capture_output=True, text=True,
                             timeout=harness.PATIENCE)
    assert refused.returncode == 3 and "CAP_NET_RAW" in refused.stderr


def spy_on_children(command, folder):
    (folder / "spy.yaml").write_text(SPY)
    output_of(*command, "spy.yaml", "--budget", "30s", "--", "sh", "-c",
              "cat /proc/self/status > master.status; ls -l /proc/self/fd > master.files",
              cwd=folder)


@pytest.mark.parametrize("way", ONLY_NET_RAW)
def test_a_master_and_commands_inherit_no_privilege(way, veth, tmp_path):
    spy_on_children([*with_net_raw(way, tmp_path), "test", "--ethercat", veth().near], tmp_path)
    for child in "master", "command":
        status = (tmp_path / f"{child}.status").read_text()
        assert capabilities(status) == {"Prm": 0, "Eff": 0, "Amb": 0}
    assert "socket:" not in (tmp_path / "master.files").read_text()


def test_a_private_cable_can_be_made_after_setcap(tmp_path):
    user = ordinary_user(tmp_path)
    if not can_be_nobody():  # the kernel lets no powerless user 0 map itself
        user = ["unshare", "--map-user=1000", "--map-group=1000", "env"]
    if subprocess.run([*user, "unshare", "--map-root-user", "true"]).returncode:
        pytest.skip("an ordinary user can make no user namespace here")
    spy_on_children([*user, copy_with_setcap(tmp_path), "test", "--veth"], tmp_path)
    assert capabilities((tmp_path / "master.status").read_text())["Eff"] & NET_RAW


def test_the_units_command_serves_its_configuration(simulator, tmp_path, monkeypatch):
    """We take systemd's part: the user, the capability, the variables and the folders."""
    text = (PREFIXES["clone"] / "lib/systemd/system/encsim.service").read_text()
    unit = dict(re.findall(r"(?m)^(\w+)=(.*)", text.replace("\\\n", "")))
    settings = pathlib.Path(unit["EnvironmentFile"]).read_text()
    monkeypatch.setenv("ENCSIM_OPTIONS", re.search(r'(?m)^ENCSIM_OPTIONS="(.*)"', settings)[1])
    monkeypatch.setenv("STATE_DIRECTORY", "state")
    monkeypatch.setenv("RUNTIME_DIRECTORY", ".")
    program, command, *options = shlex.split(os.path.expandvars(unit["ExecStart"]))
    user = ordinary_user(tmp_path, unit["AmbientCapabilities"].lower().replace("cap_", ""))
    monkeypatch.setattr(harness, "ENCSIM", as_script([*user, program], tmp_path))

    assert command == "run"
    service = simulator(*options)
    assert capabilities_of(service) == ONLY_NET_RAW["ambient"]
    status = json.loads(output_of(program, "ctl", "--control", "control.sock", "status",
                                  cwd=tmp_path))
    assert [device["model"] for device in status["devices"]] == ["baumer-eb360-mt"]
    assert service.stop() == 0
    assert (tmp_path / "state/baumer-eb360-mt.state").exists()


@pytest.mark.parametrize("install", PREFIXES)
def test_an_ordinary_user_runs_a_master_in_virtual_time(install, tmp_path):
    prefix = PREFIXES[install]
    output_of(*ordinary_user(tmp_path), prefix / "bin/encsim", "test", "--virtual",
              prefix / "share/encsim/scenarios/cabling/cable-pulled.yaml", "--", "/usr/bin/python3",
              "-B", prefix / "share/doc/encsim/docs/examples/better_master.py", cwd=tmp_path)


def test_a_privileged_master_gets_no_verdict_in_virtual_time(tmp_path):
    """The loader drops a preloaded library for capabilities, and set-user-ID has no effect."""
    if not can_be_nobody() or os.statvfs(tmp_path).f_flag & os.ST_NOSUID:
        pytest.skip("needs a second user, and a folder that is not mounted nosuid")
    master = shutil.copy("/bin/sleep", tmp_path)
    output_of("setcap", "cap_net_raw+ep", master)
    os.chmod(shutil.copy("/bin/sleep", tmp_path / "sudo"), 0o4755)
    (tmp_path / "wait.yaml").write_text("devices: {a: {model: hengstler-ac58}}\nsteps: [wait: 1 s]")
    for command, status, cause in (([master], 2, "file capabilities"),
                                   (["sh", "-c", f"{master} 9"], 3, "file capabilities"),
                                   (["./sudo", "9"], 3, "set-user-ID")):
        done = subprocess.run([*ordinary_user(tmp_path), PROGRAM, "test", "wait.yaml", "--virtual",
                               "--", *command], cwd=tmp_path, capture_output=True, text=True,
                              timeout=harness.PATIENCE)
        assert done.returncode == status and cause in done.stdout + done.stderr
