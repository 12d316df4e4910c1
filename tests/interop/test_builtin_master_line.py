"""The built-in master on a line from an ENI file, in virtual time."""
import re

import pytest

from eni_files import download, eni, mailbox, pdo, set_sm, slave, sm
from harness import ROOT, encsim

EXAMPLE = ROOT / "scenarios/line/example-line.xml"
ALL = {f"slave{number}" for number in range(1, 6)}


def run(tmp_path, *steps, line=EXAMPLE, master=""):
    """Returns the master's lines as (kind, device, text)."""
    (tmp_path / "s.yaml").write_text(
        f"version: 1\neni: {line}\nvirtual-master: {{{master}}}\nsteps:\n" +
        "".join(f"  - {step}\n" for step in steps))
    result = encsim("test", "--virtual", "--capture", "out", "s.yaml", cwd=tmp_path)
    assert result.returncode == 0 and "finding" not in result.stdout, result.stdout + result.stderr
    log = (tmp_path / "out/master.log").read_text()
    return re.findall(r"(?m)(ok|alarm|warning): (\w+): (.*)$", log)


def devices(lines, kind):
    return {device for said, device, _ in lines if said == kind}


@pytest.mark.parametrize("master", ["", "sync: dc", "sync: dc, start-up-list: scaling",
                                    "faults: ignore", "cycle: 10 ms"])
def test_the_example_line_runs_without_an_alarm(tmp_path, master):
    lines = run(tmp_path, "wait: 4 s", master=master)
    assert sorted(lines) == [("ok", name, "running") for name in sorted(ALL)]


@pytest.mark.parametrize("sync", ["sm", "dc"])
@pytest.mark.parametrize("cut, lost", [("slave2", {"slave2", "slave3"}), ("slave3", {"slave3"}),
                                       ("slave4", {"slave4", "slave5"}), ("slave1", ALL)])
def test_only_the_slaves_behind_a_cut_fail_and_they_return(tmp_path, sync, cut, lost):
    lines = run(tmp_path, "wait: 1 s", f"fault: {{kind: link-down, device: {cut}, for: 1 s}}",
                "wait: 4 s", master=f"sync: {sync}")
    assert devices(lines, "alarm") == lost
    assert devices(lines[5:], "ok") == lost


def test_a_slave_restarts_while_a_branch_before_it_is_cut_off(tmp_path):
    lines = run(tmp_path, "wait: 1 s", "fault: {kind: link-down, device: slave2}",
                "power: {device: slave5, state: off}", "wait: 100 ms",
                "power: {device: slave5, state: on}", "wait: 3 s")
    assert devices(lines, "alarm") == {"slave2", "slave3", "slave5"}
    assert devices(lines[5:], "ok") == {"slave5"}


def test_each_input_bit_reaches_its_own_output(tmp_path):
    run(tmp_path, "wait: 1 s", 'set: {device: slave2, object: "6020h:01", value: 1}', "wait: 5 ms",
        *(f'expect: {{device: slave3, object: "70{bit}0h:01", equals: {int(bit == 2)}, '
          "within: 1 ms}" for bit in range(4)), master="copy-inputs: true")


def test_a_long_download_and_data_that_needs_two_frames(tmp_path):
    def pdos(kind, first, objects, number):
        return [pdo(kind, first, (objects, 1, 1, "BOOL"), (0, 0, 7, None), Sm=number),
                pdo(kind, first + 1, *((objects + 1, at, 64, "ULINT") for at in range(1, 201)),
                    Sm=number),
                pdo(kind, first + 2, (objects + 2, 1, 1, "BOOL"), (0, 0, 7, None), Sm=number)]

    values = "".join(f"{value:02x}000000" for value in range(1, 101))
    (tmp_path / "line.xml").write_text(eni(slave(
        1001, mailbox(download(0x8000, 0, "6400" + values, CompleteAccess=1)),
        commands=[set_sm(2, 0x1800, 1602, 0x64), set_sm(3, 0x3000, 1602, 0x20)],
        data=[sm(2, "Outputs", 0x1800, 0x64, 0x1600, 0x1601, 0x1602),
              sm(3, "Inputs", 0x3000, 0x20, 0x1A00, 0x1A01, 0x1A02),
              *pdos("RxPdo", 0x1600, 0x7000, 2), *pdos("TxPdo", 0x1A00, 0x6100, 3)])))
    lines = run(tmp_path, "wait: 500 ms",
                'expect: {device: slave1, object: "8000h:64", equals: 100, within: 1 ms}',
                'set: {device: slave1, object: "6102h:01", value: 1}',
                'expect: {device: slave1, object: "7002h:01", equals: 1, within: 5 ms}',
                'expect: {device: slave1, object: "7000h:01", equals: 1, never: 5 ms}',
                'set: {device: slave1, object: "6100h:01", value: 1}',
                'expect: {device: slave1, object: "7000h:01", equals: 1, within: 5 ms}',
                line="line.xml", master="copy-inputs: true")
    assert lines == [("ok", "slave1", "running")]
