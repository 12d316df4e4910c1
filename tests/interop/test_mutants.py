"""A few mutants in real time. scripts/test runs all in virtual time."""
import os
import re
import subprocess

import pytest

from harness import ENCSIM, PATIENCE, ROOT, in_private_network


def test_the_library_passes_the_reference_masters_and_fails_their_mutants():
    if not in_private_network():
        pytest.skip("needs a network namespace; run it through scripts/in-private-network")
    result = subprocess.run([ROOT / "scripts/test-mutants", "--quick"], capture_output=True,
                            text=True, timeout=10 * PATIENCE, env={**os.environ, "ENCSIM": ENCSIM})
    assert result.returncode == 0, result.stdout + result.stderr
    for plan in "ethercat", "canopen", "plc":
        assert {"reference", "mutant"} <= set(re.findall(rf"(?m)^ok +{plan} (\w+)", result.stdout))


def test_no_mutant_is_left_out_in_virtual_time():
    virtual, real = (subprocess.run([ROOT / "scripts/test-mutants", "--list", *mode, " mutant "],
                                    capture_output=True, text=True, check=True).stdout.splitlines()
                     for mode in ([], ["--real"]))
    assert virtual == real
