"""What all commands share: the parser of options, and the help that comes from its tables."""
import re

import pytest

from harness import encsim


@pytest.mark.parametrize("command", ["run", "demo", "test", "check", "sweep", "replay", "doctor"])
def test_each_option_in_the_help_is_accepted(command, tmp_path):
    listed = re.findall(r"(?m)^  (--[a-z-]+) (\S?)", encsim(command, "--help").stdout)
    assert listed
    for name, value in listed:
        result = encsim(command, name if value else name + "=1", cwd=tmp_path)
        assert result.returncode == 2
        assert f"{name} {'needs a value' if value else 'takes no value'}" in result.stderr


@pytest.mark.parametrize("words", [
    ["--control=a", "status"], ["status", "--control", "b", "--control", "a"],
    ["--control", "a", "- status: {}"]])
def test_ctl_takes_each_spelling(words, tmp_path):
    result = encsim("ctl", *words, cwd=tmp_path)
    assert result.returncode == 3 and "no simulator answers at a:" in result.stderr


def test_check_lists_the_conditions_without_a_file():
    result = encsim("check", "--conditions")
    assert result.returncode == 0 and "| `alive` |" in result.stdout
    assert encsim("check").returncode == 2
