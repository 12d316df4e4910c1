<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="rotor" guid="{rotor}">
<CoSimulation modelIdentifier="rotor" />
<UnitDefinitions><Unit name="rad"><BaseUnit/></Unit>
<Unit name="gon"><BaseUnit rad="1" factor="0.015707963267948967"/></Unit>
</UnitDefinitions><TypeDefinitions><SimpleType name="Angle"><Real unit="rad"/></SimpleType></TypeDefinitions>
<DefaultExperiment stepSize="0.002" tolerance="1e-6"/>
<ModelVariables>
<ScalarVariable name="drum.phi" valueReference="0" initial="exact"><Real declaredType="Angle" start="0"/></ScalarVariable>
<ScalarVariable name="drum.w" valueReference="1" causality="output" initial="exact"><Real unit="rad/s" start="0"/></ScalarVariable>
<ScalarVariable name="torque" valueReference="2" causality="input"><Real unit="N.m" start="0"/></ScalarVariable>
<ScalarVariable name="J" valueReference="3" causality="parameter" variability="fixed"><Real unit="kg.m2" start="1" min="1e-6"/></ScalarVariable>
<ScalarVariable name="b" valueReference="4" causality="parameter" variability="fixed"><Real unit="N.m.s/rad" start="0"/></ScalarVariable>
<ScalarVariable name="load" valueReference="5" causality="parameter" variability="fixed"><Real unit="N.m" start="0"/></ScalarVariable>
<ScalarVariable name="in" valueReference="6" causality="input"><Real start="0"/></ScalarVariable>
<ScalarVariable name="echo" valueReference="7" causality="output"><Real /></ScalarVariable>
<ScalarVariable name="steps" valueReference="7" causality="output" variability="discrete"><Integer /></ScalarVariable>
<ScalarVariable name="gradians" valueReference="7" causality="output"><Real unit="gon"/></ScalarVariable>
<ScalarVariable name="j" valueReference="8" causality="parameter" variability="fixed"><Real start="1"/></ScalarVariable>
<ScalarVariable name="failure_time" valueReference="9" causality="parameter" variability="fixed"><Real unit="s" start="0"/></ScalarVariable>
<ScalarVariable name="failure" valueReference="10" causality="parameter" variability="fixed"><Integer start="0"/></ScalarVariable>
<ScalarVariable name="release" valueReference="11" causality="input" variability="discrete"><Boolean start="true"/></ScalarVariable>
</ModelVariables></fmiModelDescription>
