"""The tutorial's commands print what it shows, and it quotes its files as they are."""
import os
import re
import shlex
import subprocess
import sys
import textwrap

import pytest

from harness import ENCSIM, PATIENCE, ROOT, encsim, in_private_network

TUTORIAL = (ROOT / "docs/guides/tutorial.md").read_text()
EXAMPLES = ROOT / "docs/examples"
MEASURED_TIME = r"\d+\.\d+ m?s\b|\d+\.\d{6}|\d+ ms(?= after)"


def blocks(language):
    return [text for kind, text in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", TUTORIAL)
            if kind == language]


def arguments_of(command):
    return [sys.executable if word == "python3" else word for word in shlex.split(command)[1:]]


def as_pattern(shown):
    """A line of three dots stands for any lines."""
    return "".join(r"(?:.*\n)*" if line.strip() == "..." else re.escape(line + "\n")
                   for line in re.sub(MEASURED_TIME, "TIME", shown).splitlines())


def test_each_command_prints_what_is_shown(tmp_path):
    for folder in "docs", "scenarios":
        (tmp_path / folder).symlink_to(ROOT / folder)
    sessions = [text.replace("\\\n", "").split("\n", 1) for text in blocks("")]
    assert len(sessions) >= 6
    for command, shown in sessions:
        result = encsim(*arguments_of(command.removeprefix("$ ")), cwd=tmp_path,
                        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"})
        printed = re.sub(MEASURED_TIME, "TIME", result.stdout.replace(sys.executable, "python3"))
        assert re.fullmatch(as_pattern(shown), printed), f"{command}\n{printed}{result.stderr}"
        assert result.returncode == ("FAILED" in shown or "failed with" in shown)


def test_each_quotation_is_in_a_file():
    files = [path.read_text() for path in (ROOT / "scenarios/cabling/cable-pulled.yaml",
                                           *EXAMPLES.glob("*.py"), *EXAMPLES.glob("*.yaml"))]
    quotations = blocks("python") + blocks("yaml")
    assert quotations
    assert [text for text in quotations
            if not any(textwrap.indent(text, indent) in file
                       for file in files for indent in ("", 8 * " "))] == []


def test_the_better_master_passes_in_real_time():
    """The added settings keep a loaded host from changing the verdict."""
    if not in_private_network():
        pytest.skip("needs a network namespace; run it through scripts/in-private-network")
    patience = [f"--set={name}-time=25 s" for name in ("start", "reaction", "recovery")]
    command, *rest = arguments_of(re.search(r"(?m)^encsim test .*--veth.*", TUTORIAL)[0])
    result = encsim(command, "--budget=60 s", "--set=quiet-time=1 us", *patience, *rest, cwd=ROOT,
                    env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"})
    assert result.returncode == 0 and "1 passed" in result.stdout, result.stdout + result.stderr


@pytest.mark.parametrize("master, patience, verdict", [
    ("first_master.py", "300 ms", "1 failed"), ("better_master.py", "25 s", "1 passed")])
def test_the_pytest_example(tmp_path, master, patience, verdict):
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--basetemp",
         tmp_path / "p", EXAMPLES], capture_output=True, text=True, timeout=4 * PATIENCE,
        env={**os.environ, "ENCSIM": ENCSIM, "MASTER": master, "PATIENCE": patience,
             "PYTHONDONTWRITEBYTECODE": "1"})
    assert verdict in result.stdout, result.stdout
    assert ("requests acknowledge" in result.stdout) == (verdict == "1 failed")
