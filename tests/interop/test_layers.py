"""The check of the layers finds what it is meant to find."""
import subprocess

import pytest

from harness import ROOT


@pytest.mark.parametrize("includes, message", [
    ({"sim/engine/a.c": "sim/bench/b.h", "models/baumer_x/a.c": "models/baumer/b.h"}, None),
    ({"sim/bench/a.c": "sim/engine/b.h"}, "sim/bench/a.c:1: sim/engine/b.h is not in a lower"),
    ({"sim/ports/a.c": "sim/audit/b.h"}, "not in a lower layer"),
    ({"models/baumer_x/a.c": "models/kuebler_y/b.h"}, "not in a lower layer"),
    ({"protocols/ethercat/slave/a.c": "protocols/canopen/wire/b.h"}, "not in a lower layer"),
    ({"sim/new/a.c": "sim/new/a.h"}, "its folder is in no layer"),
    ({"protocols/od/a.c": "protocols/od/b.h", "protocols/od/b.c": "protocols/od/a.h"}, "circle")])
def test_an_include_that_points_up_fails(tmp_path, includes, message):
    for file, header in includes.items():
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text(f'#include "{header}"\n')
    done = subprocess.run([ROOT / "scripts/check-layers", tmp_path], capture_output=True, text=True)
    assert done.returncode == bool(message) and (message or "") in done.stderr
