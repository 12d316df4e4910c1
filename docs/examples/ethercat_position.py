"""Checks that each position lies where the motion so far can have led."""
from ethercat_link import Fault

STEPS_PER_TURN = 8192
RANGE = 4096 * STEPS_PER_TURN
TOLERANCE = STEPS_PER_TURN / 360          # the error of a sound position: 1 degree
MOST_ACCELERATION = 100 * STEPS_PER_TURN  # per second squared
MOST_JITTER_S = 0.0005


class Sample:
    def __init__(self, position: int, time_s: float, jitter_s: float) -> None:
        self.position = position
        self.time_s = time_s      # of the latch
        self.jitter_s = jitter_s  # how wrong that time can be


class Plausibility:
    def __init__(self) -> None:
        self.history: list[Sample] = []

    def forget(self) -> None:
        self.history = []

    def distance(self, start: float, end: float) -> float:
        """The shorter way, which may lead through the end of the range."""
        return (end - start + RANGE / 2) % RANGE - RANGE / 2

    def deviation(self, last: Sample, sample: Sample, expected_way: float) -> float:
        return abs(self.distance(last.position, sample.position) - expected_way)

    def check(self, sample: Sample) -> None:
        if sample.jitter_s > MOST_JITTER_S or (
                self.history and sample.time_s - self.history[-1].time_s < 4 * MOST_JITTER_S):
            return  # the host was late; the next sample will show a fault as well
        self.history = [*self.history[-2:], sample]
        if len(self.history) < 3:
            return
        older, last, _ = self.history
        span_s, ahead_s = last.time_s - older.time_s, sample.time_s - last.time_s
        speed = self.distance(older.position, last.position) / span_s
        error = TOLERANCE + 2 * abs(speed) * max(one.jitter_s for one in self.history)
        limit = (2 * error * (1 + ahead_s / span_s)
                 + MOST_ACCELERATION / 2 * ahead_s * (ahead_s + span_s))
        deviation = self.deviation(last, sample, speed * ahead_s)
        if deviation > limit:
            raise Fault(f"its position is {deviation / STEPS_PER_TURN * 360:.0f} degrees off")
