"""How a master shows its state, and how an operator acknowledges.

It prints lines. With --panel it also keeps the files `alarm`, `warning` and `running` in that
folder, as a PLC sets outputs, and takes a file `acknowledge` there for the push of a button.
"""
import argparse
import os


class Panel:
    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--panel", metavar="FOLDER")
        parser.add_argument("--latch", action="store_true",
                            help="keeps the alarm until it is acknowledged")

    def __init__(self, options: argparse.Namespace) -> None:
        self.folder: str | None = options.panel
        self.latches: bool = options.latch
        self.sound = False  # so the alarm is set until the encoder runs
        self.shows_running = False
        self.acknowledged = False
        self.last_line = ""
        self.set_outputs(running=False, alarm=True, warning=False)

    def alarm(self, reason: str) -> None:
        self.is_acknowledged()  # an earlier push does not count for this alarm
        self.sound = self.shows_running = self.acknowledged = False
        self.set_outputs(running=False, alarm=True, warning=False)
        self.say(f"alarm: {reason}")

    def warn(self, reason: str) -> None:
        self.set_outputs(warning=True)
        self.say(f"warning: {reason}")

    def ok(self) -> None:
        self.sound = True
        self.update()

    def update(self) -> None:
        """Call it in each cycle."""
        if self.sound and not self.shows_running and (not self.latches or self.is_acknowledged()):
            self.shows_running = True
            self.set_outputs(alarm=False, running=True)
            self.say("ok: running")

    def is_acknowledged(self) -> bool:
        if self.folder and os.access(button := f"{self.folder}/acknowledge", os.F_OK):
            os.remove(button)
            self.acknowledged = True
        return self.acknowledged

    def set_outputs(self, **levels: bool) -> None:
        for name, level in levels.items():
            path = f"{self.folder}/{name}"
            if self.folder and level:
                open(path, "a").close()
            elif self.folder and os.access(path, os.F_OK):
                os.remove(path)

    def say(self, line: str) -> None:
        if line != self.last_line:
            print(line, flush=True)
        self.last_line = line
