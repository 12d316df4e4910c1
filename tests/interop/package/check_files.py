"""What is installed beside the program, read by the tools that it is for."""
import json
import os
import re
import shutil
import subprocess

import pytest

from harness import ROOT
from installs import DEB, DEB_ROOT, PREFIXES, PROGRAM, SCRATCH, output_of

USR = PREFIXES["package"]
COMMANDS = re.findall(r"(?m)^  (\w+)", output_of(PROGRAM, "--help"))
MODELS = re.findall(r"(?m)^\S+", output_of(PROGRAM, "devices"))


def files_under(folder):
    return {path.relative_to(folder) for path in folder.rglob("*.*")
            if not {"__pycache__", ".pytest_cache"} & set(path.parts)}


@pytest.mark.parametrize("prefix", PREFIXES.values(), ids=PREFIXES)
def test_the_scenarios_the_schema_and_the_docs_are_there(prefix, tmp_path):
    data, docs = prefix / "share/encsim", prefix / "share/doc/encsim"
    assert files_under(data / "scenarios") == files_under(ROOT / "scenarios")
    assert files_under(docs / "docs") == files_under(ROOT / "docs")
    assert "steps" in json.loads((data / "scenario.schema.json").read_text())["properties"]
    output_of(prefix / "bin/encsim", "check", data / "scenarios", cwd=tmp_path)


def test_a_second_install_keeps_the_configuration():
    text = (PREFIXES["clone"] / "etc/encsim/service.conf").read_text()
    assert text.endswith("# the user's own line\n")


def test_packaging_keeps_the_list_of_an_earlier_install():
    assert (SCRATCH / "install_manifest.txt").read_text() == "an earlier install\n"


def test_dpkg_knows_the_libraries_and_the_configuration():
    status = output_of("dpkg-query", "--root", DEB_ROOT, "--status", "encsim")
    assert "Status: install ok installed" in status
    assert re.search(r"(?m)^Depends: .*libev4.*libyaml", status)
    assert "Conffiles:\n /etc/encsim/service.conf " in status


def test_lintian_finds_nothing():
    lintian = subprocess.run(["lintian", "--fail-on", "error,warning", DEB], capture_output=True,
                             text=True)
    assert lintian.returncode == 0, lintian.stdout + lintian.stderr


def test_systemd_accepts_the_unit():
    unit = "lib/systemd/system/encsim.service"
    verified = subprocess.run(["systemd-analyze", "verify", "--man=no", PREFIXES["clone"] / unit],
                              capture_output=True, text=True)
    assert verified.returncode == 0 and "encsim" not in verified.stderr, verified.stderr

    # It looks for the program on the host, so the package's unit is compared with that one.
    expected = (PREFIXES["clone"] / unit).read_text().replace(f"{PREFIXES['clone']}/etc", "/etc")
    packaged = next(DEB_ROOT.rglob("encsim.service")).read_text()
    assert packaged == expected.replace(str(PREFIXES["clone"]), "/usr")


def test_systemd_would_make_the_units_user(tmp_path):
    (tmp_path / "etc").mkdir()
    shutil.copytree(USR / "lib/sysusers.d", tmp_path / "usr/lib/sysusers.d")
    output_of("systemd-sysusers", "--root", tmp_path)
    assert re.search(r"(?m)^encsim:x:[1-9]", (tmp_path / "etc/passwd").read_text())
    assert "\nUser=encsim\n" in next(DEB_ROOT.rglob("encsim.service")).read_text()


def test_the_man_page_has_every_word_of_the_help():
    page = output_of("man", "--local-file", USR / "share/man/man1/encsim.1.gz",
                     env={**os.environ, "LC_ALL": "C.UTF-8", "MANWIDTH": "200"})

    def words(text):
        return " ".join(re.findall(r"[^\s:]+", text))

    assert "run" in COMMANDS
    for command in COMMANDS:
        assert words(output_of(PROGRAM, command, "--help").removeprefix("Usage:")) in words(page)
    assert words(output_of(PROGRAM, "devices")) in words(page)


def offered(typed):
    """Calls the completion as bash does, whose last word starts after a space, = or :."""
    script = """source "$1"; COMP_LINE="$2 $3"; COMP_POINT=${#COMP_LINE}
                read -r _ _ _ _ function _ < <(complete -p encsim)
                "$function" "$2" "${COMP_LINE##*[ =:]}"; echo "${COMPREPLY[@]}" """
    return set(output_of("bash", "-c", script, "bash",
                         USR / "share/bash-completion/completions/encsim", PROGRAM, typed).split())


@pytest.mark.parametrize("typed, expected", [
    ("", {*COMMANDS, "--help", "--version"}),
    ("de", {"demo", "devices"}),
    ("run --rec", {"--record", "--record-period"}),
    ("test --rea", {"--realtime"}),
    ("run --junit", set()),
    ("ctl -", {"--control", "--help"}),
    ("devices ", set(MODELS)),
    ("export ", {"esi", "eds", "sii"}),
    ("export esi heng", {"hengstler-ac58"}),
    ("run --device baumer-eb", {"baumer-eb360-mt", "baumer-eb360-st"}),
    ("run --device=heng", {"hengstler-ac58"}),
    ("run --device hengstler-ac58,st-b", {"hengstler-ac58,st-bits="}),
    ("run --device baumer-eb360-mt,node=5,bitr", {"5,bitrate="}),
    ("run --can s", {"slcan:", "socketcand:"}),
    ("run --timing ", {"instant", "typical", "slow"}),
    ("test --link-loss c", {"carrier"}),
    ("run --record ", set()),
    ("test x.yaml -- setpri", {"setpriv"}),
    ("test x.yaml -- ./master --re", set()),
])
def test_bash_completes(typed, expected):
    assert offered(typed) == expected


@pytest.mark.parametrize("command", COMMANDS)
def test_bash_offers_each_option_of_the_help(command):
    listed = re.findall(r"(?m)^  (--[a-z-]+)", output_of(PROGRAM, command, "--help"))
    assert offered(f"{command} --") >= {"--help", *listed}
