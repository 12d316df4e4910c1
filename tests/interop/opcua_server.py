"""An asyncua server, run by plc_servers.OpcUaServer. It answers lines of JSON on standard input."""
import asyncio
import json
import logging
import sys

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole

settings = json.loads(sys.argv[1])


class Users:
    """A server that has users takes no guests."""

    def get_user(self, iserver, username=None, password=None, certificate=None):
        if settings["users"] and (username, password) not in settings["users"].items():
            return None
        return User(role=UserRole.User)


async def main():
    logging.disable()
    server = Server(user_manager=Users())
    await server.init()
    server.set_endpoint(settings["url"])
    if settings["certificate"]:
        await server.load_certificate(settings["certificate"])
        await server.load_private_key(settings["key"])
        server.set_security_policy([ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt])
    else:
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    index = await server.register_namespace("urn:test:plc")
    nodes = {}
    for name, (kind, value, *read_only) in settings["variables"].items():
        nodes[name] = await server.nodes.objects.add_variable(
            ua.NodeId(name, index), ua.QualifiedName(name, index), value, ua.VariantType[kind])
        await nodes[name].set_writable(not read_only)
    await server.start()
    print("null", flush=True)
    while line := await asyncio.to_thread(sys.stdin.readline):
        name, *rest = json.loads(line)
        if len(rest) > 1:
            await server.write_attribute_value(nodes[name].nodeid, ua.DataValue(
                None, ua.StatusCode(getattr(ua.StatusCodes, rest[1]))))
        elif rest:
            kind = ua.VariantType[settings["variables"][name][0]]
            await server.write_attribute_value(nodes[name].nodeid,
                                               ua.DataValue(ua.Variant(rest[0], kind)))
        print(json.dumps((await nodes[name].read_data_value(False)).Value.Value), flush=True)


asyncio.run(main())
