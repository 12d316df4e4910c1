"""Small ENI and ESI files for tests, built from parts."""
import struct

VENDOR = 0x00E5C000


def tag(name, *content, **attributes):
    listed = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{listed}>{''.join(map(str, content))}</{name}>"


def tags(**elements):
    return "".join(tag(name, value) for name, value in elements.items() if value is not None)


def command(transition, register, data, more="", kind=2):
    return tag("InitCmd", tags(Transition=transition, Cmd=kind, Adp=0, Ado=register,
                               Data=data.hex()), more)


def set_sm(number, start, length, control, transition="PS"):
    return command(transition, 0x800 + 8 * number,
                   struct.pack("<HHBBBB", start, length, control, 0, length > 0, 0))


def check_eeprom(word, value, **attributes):
    return command("IP", 0x502, struct.pack("<HI", 0x100, word)) + command(
        "IP", 0x508, bytes(4), tag("Validate", tags(Data=struct.pack("<I", value).hex()),
                                   **attributes), kind=1)


def pdo(kind, index, *entries, **attributes):
    """An entry is (index, sub-index, bits, type)."""
    return tag(kind, tags(Index=f"#x{index:x}"), *(
        tag("Entry", tags(Index=f"#x{one[0]:x}", SubIndex=one[1], BitLen=one[2], DataType=one[3]))
        for one in entries), **attributes)


def sm(number, role, start, control, *pdos, size=None):
    return tag(f"Sm{number}", tags(Type=role, DefaultSize=size, StartAddress=start,
                                   ControlByte=control, Enable=1), *(tag("Pdo", p) for p in pdos))


def download(index, subindex, data, **attributes):
    return tag("InitCmd", tags(Transition="PS", Ccs=1, Index=index, SubIndex=subindex, Data=data),
               **attributes)


def mailbox(*downloads, profile=None):
    return tag("Mailbox", tag("Send", tags(Start=0x1000, Length=128)),
               tag("Recv", tags(Start=0x1400, Length=128)), tags(Protocol="CoE"),
               tag("CoE", tag("InitCmds", *downloads),
                   tag("Profile", tag("ChannelInfo", tags(ProfileNo=profile)))))


def behind(address, port, selected=1):
    return tag("PreviousPort", tags(Port=port, PhysAddr=address), Selected=selected)


def slave(address, *parts, name="Box", physics="YY", vendor=VENDOR, product=1, revision=1,
          position=None, data=(), commands=()):
    return tag("Slave", tag("Info", tags(
        Name=name, PhysAddr=address, AutoIncAddr=position, Physics=physics, VendorId=vendor,
        ProductCode=product, RevisionNo=revision)), tag("ProcessData", *data),
        tag("InitCmds", *commands), *parts)


def eni(*slaves):
    """One long line, as the tools often write it."""
    return tag("EtherCATConfig", tag("Config", tag("Master"), *slaves))


def esi_device(name, product, revision, *parts):
    return tag("Device", tag("Type", name, ProductCode=f"#x{product:x}", RevisionNo=revision),
               tag("Sm", "MBoxOut", DefaultSize=128, StartAddress="#x1000", ControlByte="#x26"),
               tag("Sm", "MBoxIn", DefaultSize=128, StartAddress="#x1400", ControlByte="#x22"),
               tag("Sm", "Outputs", StartAddress="#x1800", ControlByte="#x64"),
               tag("Sm", "Inputs", StartAddress="#x1c00", ControlByte="#x20"),
               tag("Mailbox", tag("CoE")), *parts, Physics="YY")


def esi(*devices, modules=(), vendor=VENDOR):
    return tag("EtherCATInfo", tag("Vendor", tags(Id=f"#x{vendor:x}", Name="Example")),
               tag("Descriptions", tag("Devices", *devices), tag("Modules", *modules)))
