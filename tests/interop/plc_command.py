"""Runs `encsim plc`."""
import contextlib
import queue
import subprocess
import threading

from harness import ENCSIM, PATIENCE, encsim


def patient(url):
    """The URL with a timeout that a busy host does not reach."""
    return f"{url}{'&' if '?' in url else '?'}timeout=20s"


def value(*arguments, **options):
    result = encsim("plc", *arguments, **options)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout.removesuffix("\n")


def refusal(status, *arguments, **options):
    result = encsim("plc", *arguments, **options)
    assert (result.returncode, result.stdout) == (status, ""), result.stderr
    return result.stderr


class Watch:
    def __init__(self, process):
        self.process, self.lines = process, queue.Queue()

    def collect(self):
        for line in self.process.stdout:
            self.lines.put(line.rstrip("\n").split("  ", 1)[1])
        self.lines.put(None)

    def next(self):
        """The next line, without its time."""
        line = self.lines.get(timeout=PATIENCE)
        assert line is not None, self.process.stderr.read()
        return line

    def next_value(self):
        """Skips what it says while there is no value."""
        while (line := self.next()).startswith("no value"):
            pass
        return line


@contextlib.contextmanager
def watching(*arguments, **options):
    with subprocess.Popen([ENCSIM, "plc", "--watch", *arguments], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True, **options) as process:
        watch = Watch(process)
        reader = threading.Thread(target=watch.collect)
        reader.start()
        try:
            yield watch
            process.terminate()
            assert process.wait(PATIENCE) == 0, process.stderr.read()
        finally:
            process.kill()
            reader.join()
