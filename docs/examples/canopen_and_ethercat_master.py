#!/usr/bin/env python3
"""The two reference masters as one: a CANopen and an EtherCAT encoder on one shaft must agree."""
import math
import threading

import canopen_master
import ethercat_master
import tasks
from canopen_bus import Frame
from canopen_checks import Comparison, Motion, Trouble
from ethercat_position import RANGE, STEPS_PER_TURN
from panel import Panel


class EthercatMotion(Motion):
    COUNTS = RANGE

    def check(self, turns: float, time: float) -> None:
        """The EtherCAT master has done that."""


class CrossComparison(Comparison):
    TOLERANCE = 0.2  # the buses have no common clock


class EthercatMaster(ethercat_master.Master):
    class Status(ethercat_master.Status):
        def say(self, kind: str, text: str) -> None:
            """The panel speaks for both."""


class Master(canopen_master.Master):
    MOST_JITTER = 0.003

    def run(self) -> None:
        self.ethercat = EthercatMaster(ethercat_master.parse_options([self.options.ethercat]))
        threading.Thread(target=tasks.run, args=(self.ethercat.run(),), daemon=True).start()
        super().run()

    def reference_runs(self) -> bool:
        return all(status.in_use for status in self.ethercat.statuses.values())

    def configure(self) -> None:
        for _ in range(50):
            if self.reference_runs():
                break
            self.rest(0.1)
        super().configure()

    def forget_the_run(self) -> None:
        super().forget_the_run()
        self.reference = EthercatMotion(STEPS_PER_TURN)
        self.cross_comparison = CrossComparison()
        self.ahead_of_host = -math.inf

    def take_pdo(self, frame: Frame) -> None:
        super().take_pdo(frame)
        if not self.reference_runs():
            raise Trouble("the EtherCAT encoder does not run")
        # The frame that waited least tells best how the two clocks stand to each other.
        self.ahead_of_host = max(self.ahead_of_host, self.bus.ahead_of_host or -math.inf)
        sample = self.ethercat.encoders[0].sample
        if sample and sample.jitter_s < self.MOST_JITTER:
            self.reference.take(sample.position, sample.time_s + self.ahead_of_host)
            self.cross_comparison.check(self.reference, self.position)


def main() -> None:
    parser = canopen_master.make_parser()
    parser.add_argument("--ethercat", required=True, metavar="INTERFACE")
    options = parser.parse_args()
    Master(options, Panel(options)).run()


if __name__ == "__main__":
    main()
