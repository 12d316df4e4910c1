"""Packs fmu/rotor.c as an FMU."""
import functools
import platform
import subprocess
import tempfile
import zipfile

from harness import ROOT

FAILURES = ["none", "crash", "exit", "hang", "slow", "error", "nan", "terminate"]
LIBRARY = {2: "binaries/linux64/rotor.so", 3: f"binaries/{platform.machine()}-linux/rotor.so"}

# Name, value reference, type in FMI 2 and in FMI 3, attributes of the variable and of its type.
PARAMETER = 'causality="parameter" variability="fixed"'
VARIABLES = [
    ("drum.phi", 0, "Real", "Float64", 'initial="exact"', 'declaredType="Angle" start="0"'),
    ("drum.w", 1, "Real", "Float64", 'causality="output" initial="exact"',
     'unit="rad/s" start="0"'),
    ("torque", 2, "Real", "Float64", 'causality="input"', 'unit="N.m" start="0"'),
    ("J", 3, "Real", "Float64", PARAMETER, 'unit="kg.m2" start="1" min="1e-6"'),
    ("b", 4, "Real", "Float64", PARAMETER, 'unit="N.m.s/rad" start="0"'),
    ("load", 5, "Real", "Float64", PARAMETER, 'unit="N.m" start="0"'),
    ("in", 6, "Real", "Float64", 'causality="input"', 'start="0"'),
    ("echo", 7, "Real", "Float64", 'causality="output"', ""),
    ("steps", 7, "Integer", "Int16", 'causality="output" variability="discrete"', ""),
    ("gradians", 7, "Real", "Float32", 'causality="output"', 'unit="grad"'),
    ("j", 8, "Real", "Float32", PARAMETER, 'start="1"'),
    ("failure_time", 9, "Real", "Float64", PARAMETER, 'unit="s" start="0"'),
    ("failure", 10, "Integer", "Int32", PARAMETER, 'start="0"'),
    ("release", 11, "Boolean", "Boolean", 'causality="input" variability="discrete"',
     'start="true"')]


@functools.cache
def library():
    with tempfile.NamedTemporaryFile() as built:
        subprocess.run(["gcc", "-shared", "-fPIC", "-o", built.name,
                        ROOT / "tests/interop/fmu/rotor.c", "-lm"], check=True)
        with open(built.name, "rb") as file:
            return file.read()


def description(version, experiment="", solver=""):
    if version == 2:
        angle = '<SimpleType name="Angle"><Real unit="rad"/></SimpleType>'
        variables = [f'<ScalarVariable name="{name}" valueReference="{reference}" {outer}>'
                     f'<{kind} {inner}/></ScalarVariable>'
                     for name, reference, kind, _, outer, inner in VARIABLES]
    else:
        angle = '<Float64Type name="Angle" unit="rad"/>'
        variables = [f'<{kind} name="{name}" valueReference="{reference}" {outer} {inner}/>'
                     for name, reference, _, kind, outer, inner in VARIABLES]
    return "\n".join([
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<fmiModelDescription fmiVersion="{version}.0" modelName="rotor" '
        f'{"guid" if version == 2 else "instantiationToken"}="{{rotor}}">',
        f'<CoSimulation modelIdentifier="rotor" {solver}/>',
        '<UnitDefinitions><Unit name="rad"><BaseUnit/></Unit>',
        '<Unit name="grad"><BaseUnit rad="1" factor="0.015707963267948967"/></Unit>',
        f'</UnitDefinitions><TypeDefinitions>{angle}</TypeDefinitions>',
        f'<DefaultExperiment {experiment}/>',
        '<ModelVariables>', *variables, '</ModelVariables></fmiModelDescription>'])


def write_fmu(path, version=3, more=None, **attributes):
    """`more` has further entries by name or ZipInfo; None as the content leaves one out."""
    entries = {"modelDescription.xml": description(version, **attributes),
               LIBRARY[version]: library(), "resources/offset": "0", **(more or {})}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            if content is not None:
                archive.writestr(name, content)
    return path
