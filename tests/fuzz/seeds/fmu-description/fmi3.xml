<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="rotor" instantiationToken="{rotor}">
<CoSimulation modelIdentifier="rotor" fixedInternalStepSize="1e-4"/>
<UnitDefinitions><Unit name="rad"><BaseUnit/></Unit>
<Unit name="gon"><BaseUnit rad="1" factor="0.015707963267948967"/></Unit>
</UnitDefinitions><TypeDefinitions><Float64Type name="Angle" unit="rad"/></TypeDefinitions>
<DefaultExperiment startTime="1"/>
<ModelVariables>
<Float64 name="drum.phi" valueReference="0" initial="exact" declaredType="Angle" start="0"><Alias name="angle"/></Float64>
<Float64 name="drum.w" valueReference="1" causality="output" initial="exact" unit="rad/s" start="0"/>
<Float64 name="torque" valueReference="2" causality="input" unit="N.m" start="0"/>
<Float64 name="J" valueReference="3" causality="parameter" variability="fixed" unit="kg.m2" start="1" min="1e-6"/>
<Float64 name="b" valueReference="4" causality="parameter" variability="fixed" unit="N.m.s/rad" start="0"/>
<Float64 name="load" valueReference="5" causality="parameter" variability="fixed" unit="N.m" start="0"/>
<Float64 name="in" valueReference="6" causality="input" start="0"/>
<Float64 name="echo" valueReference="7" causality="output" />
<Int16 name="steps" valueReference="7" causality="output" variability="discrete" />
<Float32 name="gradians" valueReference="7" causality="output" unit="gon"/>
<Float32 name="j" valueReference="8" causality="parameter" variability="fixed" start="1"/>
<Float64 name="failure_time" valueReference="9" causality="parameter" variability="fixed" unit="s" start="0"/>
<Int32 name="failure" valueReference="10" causality="parameter" variability="fixed" start="0"/>
<Boolean name="release" valueReference="11" causality="input" variability="discrete" start="true"/>
</ModelVariables></fmiModelDescription>
