"""Fixtures for the tests that drive the real program from outside."""
import os
import signal

import pytest

from harness import Simulator, Veth, in_private_network


def pytest_configure():
    """A shell's background job and nohup ignore these signals, and our children would too."""
    for number in signal.SIGINT, signal.SIGQUIT, signal.SIGHUP:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"a skipped test fails in CI: {report.longrepr}"


@pytest.fixture
def simulator(tmp_path):
    """Starts `encsim run` with these arguments in tmp_path, and waits until it is ready."""
    started = []

    def start(*arguments):
        started.append(Simulator(arguments, tmp_path))
        started[-1].wait_until_ready()
        return started[-1]

    yield start
    for one in started:
        one.finish()


@pytest.fixture
def veth():
    """Makes a veth pair, which is up."""
    if not in_private_network():
        pytest.skip("needs a network namespace; run it through scripts/in-private-network")
    pairs = []

    def make():
        pairs.append(Veth(len(pairs)))
        return pairs[-1]

    yield make
    for pair in pairs:
        pair.delete()
