"""A reference master as a PLC: it shows its state and a computed position over Modbus TCP.

main() takes PROGRAM, ethercat or canopen, and the arguments of that reference master.

Coils 0, 1 and 2 are alarm, warning and recovered. On EtherCAT, three more follow for each encoder.
The position starts at holding register 0.
"""
import argparse
import importlib
import pathlib
import sys

import ethercat_master
import panel
from canopen_bus import Frame
from ethercat_position import RANGE
from modbus_image import ModbusImage
from plc_programs import PROGRAMS, STYLES, Counts


def show_position(image: ModbusImage, program: Counts, counts: int) -> None:
    registers = program.registers(counts)
    image.registers[:len(registers)] = registers


def run_ethercat(program: Counts) -> None:
    options = ethercat_master.parse_options()
    image = ModbusImage(pathlib.Path(options.acknowledge_file))

    class Plc(ethercat_master.Master):
        async def cycle(self) -> None:
            await super().cycle()
            if self.encoders[-1].watched:
                show_position(image, program, self.encoders[-1].position)
            else:
                program.lose_encoder()
            levels = bytes(byte >> bit & 1 for byte in self.status_datagrams()[0].data
                           for bit in range(3))
            image.coils[:len(levels)] = levels

    ethercat_master.main(Plc)


def run_canopen(program: Counts) -> None:
    class Panel(panel.Panel):
        def __init__(self, options: argparse.Namespace) -> None:
            self.image = ModbusImage(pathlib.Path(options.panel, "acknowledge"))
            super().__init__(options)

        def set_outputs(self, **levels: bool) -> None:
            for name, level in levels.items():
                self.image.coils[("alarm", "warning", "running").index(name)] = level
            if levels.get("alarm"):
                program.lose_encoder()

    reference = importlib.import_module(
        "canopen_and_ethercat_master" if "--ethercat" in sys.argv else "canopen_master")

    class Plc(reference.Master):
        def take_pdo(self, frame: Frame) -> None:
            super().take_pdo(frame)
            show_position(self.panel.image, program, self.position.counts)

    reference.Master, reference.Panel = Plc, Panel
    reference.main()


def main() -> None:
    chosen = (STYLES | PROGRAMS)[sys.argv.pop(1)]
    if sys.argv.pop(1) == "ethercat":
        run_ethercat(chosen(RANGE))
    else:
        run_canopen(chosen(1 << 32))
