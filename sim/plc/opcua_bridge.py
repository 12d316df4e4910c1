"""The bridge to OPC UA. It is built into encsim, and docs/reference/plc-links.md has its protocol.

Its connect request also holds the endpoint, the timeout, the user, the password and three paths.
"""
from __future__ import annotations

import asyncio
import contextlib
import hashlib
import json
import logging
import math
import pathlib
import sys
import urllib.parse
from typing import Any, Dict

Message = Dict[str, Any]

try:
    from asyncua import Client, ua
    from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
    from asyncua.crypto.uacrypto import CertProperties
    from cryptography import x509
    from cryptography.hazmat.primitives import serialization
except ImportError as missing:
    sys.stdin.readline()
    print(json.dumps({"refused": (
        f"OPC UA needs the Python package asyncua, which {sys.executable} cannot import "
        f"({missing}). Run 'python3 -m venv ~/opcua && ~/opcua/bin/pip install asyncua', and set "
        "ENCSIM_PYTHON=~/opcua/bin/python")}))
    sys.exit()

TYPE_NAMES = {"Boolean": "bool", "SByte": "i8", "Int16": "i16", "Int32": "i32", "Int64": "i64",
              "Byte": "u8", "UInt16": "u16", "UInt32": "u32", "UInt64": "u64",
              "Float": "f32", "Double": "f64", "String": "string"}
VARIANT_TYPES = {name: ua.VariantType[variant] for variant, name in TYPE_NAMES.items()}

UNKNOWN_NODE = {
    "BadNodeIdUnknown": "the server has no such node; letter case counts",
    "BadNodeIdInvalid": "the server does not take this node id",
    "BadAttributeIdInvalid": "this node is no variable",
}
# Trying again would not help, and could lock the user's account.
REFUSALS = {
    "BadUserAccessDenied": "the user or the password",
    "BadIdentityTokenRejected": "the user or the password",
    "BadIdentityTokenInvalid": "this kind of login; it may need a user, or take none",
    "BadSecurityChecksFailed": "our certificate; trust it in the PLC's settings",
    "BadSecurityPolicyRejected": "the security policy",
    "BadSecurityModeRejected": "the security mode",
}
SESSION_TIMEOUT_MS = 30_000  # a PLC has few sessions, and keeps a dead one that long


class Refused(Exception):
    """No later attempt can succeed."""


class UnknownNode(Exception):
    pass


def read_file(settings: Message, option: str) -> bytes:
    try:
        return pathlib.Path(settings[option]).read_bytes()
    except OSError as error:
        raise Refused(f"{option}: cannot read {settings[option]}: {error.strerror}") from error


def load_certificate(settings: Message, option: str) -> x509.Certificate:
    data = read_file(settings, option)
    try:
        if b"-----BEGIN" in data:
            return x509.load_pem_x509_certificate(data)
        return x509.load_der_x509_certificate(data)
    except ValueError as error:
        raise Refused(f"{option}: {settings[option]} is no certificate in PEM or DER") from error


def load_key(settings: Message, certificate: x509.Certificate) -> bytes:
    data = read_file(settings, "key")
    load = (serialization.load_pem_private_key if b"-----BEGIN" in data
            else serialization.load_der_private_key)
    try:
        key = load(data, None)
    except (TypeError, ValueError) as error:
        raise Refused(f"key: {settings['key']} is no private key in PEM or DER, or has a "
                      "passphrase") from error
    form = serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo
    if key.public_key().public_bytes(*form) != certificate.public_key().public_bytes(*form):
        raise Refused(f"key: {settings['key']} is not the key of {settings['certificate']}")
    return key.private_bytes(serialization.Encoding.DER, serialization.PrivateFormat.PKCS8,
                             serialization.NoEncryption())


def application_uri(certificate: x509.Certificate) -> str:
    with contextlib.suppress(x509.ExtensionNotFound, IndexError):
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName)
        return names.value.get_values_for_type(x509.UniformResourceIdentifier)[0]
    raise Refused("certificate: it needs a URI as an alternative name, such as URI:urn:encsim")


async def offered_endpoints(client: Client, mode: str, policy: str) -> list[Any]:
    endpoints = await client.connect_and_get_server_endpoints()
    names = [f"{one.SecurityPolicyUri.rpartition('#')[2]}/{one.SecurityMode.name.rstrip('_')}"
             for one in endpoints]
    matching = [one for one, name in zip(endpoints, names) if name == f"{policy}/{mode}"]
    if not matching:
        hint = ("add server-certificate, certificate and key to the URL" if policy == "None"
                else "encsim encrypts with Basic256Sha256/SignAndEncrypt")
        raise Refused(f"the server offers only {', '.join(sorted(set(names)))}; {hint}")
    return matching


async def set_up_encryption(client: Client, settings: Message) -> None:
    trusted = load_certificate(settings, "server-certificate").public_bytes(
        serialization.Encoding.DER)
    own = load_certificate(settings, "certificate")
    key = load_key(settings, own)
    client.application_uri = application_uri(own)

    # This only gives a clear message. What protects the session is that it is encrypted for the
    # trusted certificate, whatever the server shows here. Its issuers may follow a certificate.
    endpoints = await offered_endpoints(client, "SignAndEncrypt", "Basic256Sha256")
    shown = endpoints[0].ServerCertificate or b""
    if not shown.startswith(trusted):
        raise Refused(f"the server's certificate is not the one in "
                      f"{settings['server-certificate']}; what it shows has the SHA-256 "
                      f"{hashlib.sha256(shown).hexdigest()}")
    await client.set_security(
        SecurityPolicyBasic256Sha256,
        CertProperties(own.public_bytes(serialization.Encoding.DER), "der"),
        CertProperties(key, "der"), server_certificate=CertProperties(trusted, "der"),
        mode=ua.MessageSecurityMode.SignAndEncrypt)


def describe_value(data: ua.DataValue) -> Message:
    status, variant = data.StatusCode, data.Value
    if status is not None and status.name in UNKNOWN_NODE:
        return {"unknown": f"{UNKNOWN_NODE[status.name]} ({status.name})"}
    if status is not None and not status.is_good():
        return {"error": f"the server answers with {status.name}"}
    if variant is None or variant.VariantType == ua.VariantType.Null:
        return {"error": "the server gives no value"}
    kind, value = variant.VariantType.name, variant.Value
    if variant.is_array or kind not in TYPE_NAMES:
        return {"unknown": f"its type is {'an array of ' if variant.is_array else ''}{kind}, "
                           "which is no boolean, number or string"}
    if kind == "String":
        # encsim takes neither a NUL nor a lone surrogate, and says if a text is too long.
        value = (value or "").partition("\0")[0][:256].encode(errors="replace").decode()
    elif kind == "UInt64" or not math.isfinite(value):
        value = str(value)
    return {"type": TYPE_NAMES[kind], "value": value}


class Bridge:
    def __init__(self) -> None:
        self.client: Client | None = None
        self.timeout = 1.0
        self.namespaces: list[str] = []

    async def connect(self, settings: Message) -> Message:
        await self.disconnect()
        self.timeout = settings["timeout"]
        # A PLC needs seconds for the RSA of a login.
        client = self.client = Client(settings["endpoint"], max(self.timeout, 5),
                                      watchdog_intervall=10)
        client.name = client.description = "encsim"
        client.session_timeout = SESSION_TIMEOUT_MS
        if settings["server-certificate"]:
            await set_up_encryption(client, settings)
        else:
            await offered_endpoints(client, "None", "None")
        if settings["user"]:
            client.set_user(settings["user"])
            client.set_password(settings["password"])
        try:
            await client.connect()
        except Exception as error:
            name = ua.StatusCode(error.code).name if isinstance(error, ua.UaStatusCodeError) else ""
            if name in REFUSALS or name.startswith("BadCertificate"):
                what = REFUSALS.get(name, REFUSALS["BadSecurityChecksFailed"])
                raise Refused(f"the server refuses {what} ({name})") from error
            if name or not settings["server-certificate"]:
                raise
            # Some servers just close the channel, or refuse in a form that asyncua cannot read.
            return {"down": "the OPC UA server answers, but opens no encrypted channel; it "
                            "probably does not trust our certificate yet"}
        self.namespaces = await client.get_namespace_array()
        return {"ok": True}

    async def disconnect(self) -> None:
        client, self.client = self.client, None
        if client:
            with contextlib.suppress(Exception):
                await asyncio.wait_for(client.disconnect(), self.timeout)
            with contextlib.suppress(Exception):
                client.disconnect_socket()

    def node_id(self, name: str) -> ua.NodeId:
        """A text id may hold semicolons, so only the first one is a separator."""
        namespace, identifier = "ns=0", name
        if name.startswith(("ns=", "nsu=")):
            namespace, _, identifier = name.partition(";")
        key, _, text = namespace.partition("=")
        if key == "nsu":
            uri = text if text in self.namespaces else urllib.parse.unquote(text)
            if uri not in self.namespaces:
                raise UnknownNode(f"the server has no namespace {uri}; it has "
                                  + ", ".join(self.namespaces))
            text = str(self.namespaces.index(uri))
        try:
            node = (ua.NodeId(identifier[2:], int(text), ua.NodeIdType.String)
                    if identifier.startswith("s=")
                    else ua.NodeId.from_string(f"ns={text};{identifier}"))
            ua.ua_binary.nodeid_to_binary(node)
        except Exception as error:
            raise UnknownNode("this is no node id; write ns=4;s=NAME, ns=2;i=NUMBER or "
                              "nsu=URI;s=NAME") from error
        return node

    async def read(self, client: Client, names: list[str]) -> Message:
        values: dict[str, Message] = {}
        nodes: dict[str, ua.NodeId] = {}
        for name in names:
            try:
                nodes[name] = self.node_id(name)
            except UnknownNode as error:
                values[name] = {"unknown": str(error)}
        if nodes:
            # A MaxAge of 0 asks for the present value, not one from the server's cache.
            results = await client.uaclient.read(ua.ReadParameters(MaxAge=0, NodesToRead=[
                ua.ReadValueId(NodeId=node, AttributeId=ua.AttributeIds.Value)
                for node in nodes.values()]))
            values.update(zip(nodes, map(describe_value, results)))
        return {"values": [values[name] for name in names]}

    async def write(self, client: Client, name: str, type_name: str, value: Any) -> Message:
        if type_name not in ("bool", "string"):
            value = float(value) if type_name.startswith("f") else int(value)
        # A server may refuse a write that comes with a time or a status.
        data = ua.DataValue(ua.Variant(value, VARIANT_TYPES[type_name]), None)
        (status,) = await client.uaclient.write(ua.WriteParameters(NodesToWrite=[
            ua.WriteValue(NodeId=self.node_id(name), AttributeId=ua.AttributeIds.Value,
                          Value=data)]))
        if status.is_good():
            return {"ok": True}
        return {"error": f"the server refuses the write with {status.name}"}

    async def answer(self, request: Message) -> Message:
        try:
            if "connect" in request:
                return await self.connect(request)
            if self.client is None:
                return {"down": "not connected to the OPC UA server"}
            return await asyncio.wait_for(
                self.read(self.client, request["read"]) if "read" in request
                else self.write(self.client, request["write"], request["type"], request["value"]),
                self.timeout)
        except Refused as error:
            return {"refused": str(error)}
        except (asyncio.TimeoutError, TimeoutError):
            return {"down": "the OPC UA server has not answered in time"}
        except Exception as error:  # asyncua raises many kinds for a broken connection
            return {"down": "the connection to the OPC UA server has failed: "
                            + (str(error) or type(error).__name__)}


async def main() -> None:
    logging.disable()
    requests = asyncio.StreamReader(limit=2 ** 20)
    await asyncio.get_running_loop().connect_read_pipe(
        lambda: asyncio.StreamReaderProtocol(requests), sys.stdin)
    bridge = Bridge()
    try:
        async for line in requests:
            sys.stdout.write(json.dumps(await bridge.answer(json.loads(line))) + "\n")
            sys.stdout.flush()
    finally:
        await bridge.disconnect()


asyncio.run(main())
