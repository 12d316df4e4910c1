"""Programs that read through stdio, as most filters in a wrapper script do."""
import pytest

from virtual_run import ENCODER, UNTIL_EXIT, lines_of, run_virtual


def lines_of_shell(line, folder, *options):
    result = run_virtual(folder, ENCODER + UNTIL_EXIT, ["sh", "-c", line], *options)
    assert result["verdict"] == "passed", result.get("reason")
    return lines_of(result)


def test_filters_wait_for_their_pipe_in_virtual_time(tmp_path):
    # rev reads wide characters, for which libc has another table.
    assert lines_of_shell("(sleep 60; echo left:right) | cut -d: -f2 | rev | sed s/t/T/",
                          tmp_path) == [(pytest.approx(60, abs=0.1), "Thgir")]


def test_random_bytes_in_a_stream_follow_from_the_seed(tmp_path):
    first, again, other = (lines_of_shell("od -An -N8 -tx8 /dev/urandom", tmp_path, "--seed", seed)
                           for seed in ("1", "1", "2"))
    assert first == again and first[0][1] != other[0][1]
