"""Servers on loopback that stand in for PLCs. Each is a context manager with a `url`, and gives its
variables as server[name]."""
import asyncio
import json
import logging
import os
import pathlib
import subprocess
import threading

import pytest

from ads_server import AdsServer
from harness import PATIENCE, ROOT, free_port

__all__ = ["AdsServer", "ModbusServer", "OpcUaServer", "asyncua_python", "make_certificate"]


class ModbusServer:
    """pymodbus, with addresses 0 to 99 in each table. A register is one word: "holding:7"."""

    def __init__(self, unit=1, port=0):
        pytest.importorskip("pymodbus.server")
        from pymodbus.datastore import (ModbusSequentialDataBlock, ModbusServerContext,
                                        ModbusSlaveContext)

        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        self.unit, self.port = unit, port
        self.tables = {name: ModbusSequentialDataBlock(0, [0] * 100)
                       for name in ("discrete", "coil", "input", "holding")}
        slave = ModbusSlaveContext(zero_mode=True,
                                   **dict(zip(("di", "co", "ir", "hr"), self.tables.values())))
        self.context = ModbusServerContext({unit: slave}, single=False)

    async def start(self):
        from pymodbus.server.async_io import ModbusTcpServer

        self.server = ModbusTcpServer(self.context, address=("127.0.0.1", self.port),
                                      allow_reuse_address=True)
        self.task = asyncio.create_task(self.server.serve_forever())
        await self.server.serving
        self.port = self.server.server.sockets[0].getsockname()[1]

    async def stop(self):
        for connection in list(self.server.active_connections.values()):
            connection.transport.abort()
        await asyncio.sleep(0)
        await self.server.server_close()
        await asyncio.sleep(0)

    def call(self, coroutine):
        asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(PATIENCE)

    def __enter__(self):
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self.thread.start()
        self.call(self.start())
        self.url = f"modbus://127.0.0.1:{self.port}/{self.unit}"
        return self

    def __exit__(self, *_):
        self.call(self.stop())
        self.loop.call_soon_threadsafe(self.loop.stop)
        self.thread.join()
        self.loop.close()

    def __getitem__(self, name):
        table, address = name.split(":")
        return self.tables[table].getValues(int(address))[0]

    def __setitem__(self, name, value):
        """A list fills the addresses from there on."""
        table, address = name.split(":")
        self.tables[table].setValues(int(address), value)


def asyncua_python():
    """The interpreter that has asyncua: the value for ENCSIM_PYTHON."""
    python = os.environ.get("ENCSIM_PYTHON", ROOT / "build" / "asyncua" / "bin" / "python")
    if not os.path.exists(python):
        pytest.skip("needs asyncua, which scripts/test installs")
    return str(python)


def make_certificate(folder, name, uri="urn:encsim"):
    """Makes NAME.pem and NAME-key.pem as docs/reference/plc-links.md does, and returns both."""
    paths = folder / f"{name}.pem", folder / f"{name}-key.pem"
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "3650", "-subj",
         "/CN=encsim", "-out", paths[0], "-keyout", paths[1],
         "-addext", f"subjectAltName=URI:{uri},DNS:localhost", "-addext",
         "keyUsage=digitalSignature,nonRepudiation,keyEncipherment,dataEncipherment,keyCertSign",
         "-addext", "extendedKeyUsage=clientAuth"], check=True, capture_output=True)
    return paths


class OpcUaServer:
    """asyncua in a process of its own, which needs seconds to start.

    `variables` maps names to (variant type, value), or to (variant type, value, "read-only"). Their
    node ids are ns=2;s=NAME, in urn:test:plc. With a certificate it takes only Basic256Sha256.
    """

    def __init__(self, variables, certificate="", key="", users=None):
        self.url = f"opc.tcp://127.0.0.1:{free_port()}"
        settings = {"url": self.url, "variables": variables, "certificate": str(certificate),
                    "key": str(key), "users": users}
        self.process = subprocess.Popen(
            [asyncua_python(), pathlib.Path(__file__).with_name("opcua_server.py"),
             json.dumps(settings)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __enter__(self):
        assert self.process.stdout.readline(), "the OPC UA server has not started"
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def ask(self, *request):
        print(json.dumps(request), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def __getitem__(self, name):
        return self.ask(name)

    def __setitem__(self, name, value):
        self.ask(name, value)

    def set_status(self, name, status):
        """Such as "BadDeviceFailure". It lasts until the next value."""
        self.ask(name, None, status)
