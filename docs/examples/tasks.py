"""Runs a few coroutines in turn on one thread.

asyncio would do the same, but it takes twice as long to start and for each frame, and the library's
tests start this master hundreds of times.
"""
import math
import select
import time
from collections.abc import Callable, Coroutine, Generator


class Wait:
    """Await it to pause until the time is over, or until it is ended."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.until_s = time.monotonic() + seconds

    def end(self) -> None:
        self.until_s = 0

    def __await__(self) -> Generator["Wait", None, None]:
        yield self


waits: dict[Coroutine, Wait] = {}
readers: dict[int, Callable[[], object]] = {}


def start(task: Coroutine) -> None:
    waits[task] = Wait(0)


def watch(descriptor: int, on_readable: Callable[[], object]) -> None:
    readers[descriptor] = on_readable


def run(first: Coroutine) -> None:
    """Returns when all tasks have ended. An exception in one of them ends the program."""
    start(first)
    while waits:
        timeout_s = min([wait.until_s for wait in waits.values()]) - time.monotonic()
        for descriptor in select.select(readers, (), (), min(max(timeout_s, 0), 3600))[0]:
            readers[descriptor]()
        now_s = time.monotonic()
        for task, wait in list(waits.items()):
            if wait.until_s <= now_s:
                try:
                    waits[task] = task.send(None)
                except StopIteration:
                    del waits[task]
