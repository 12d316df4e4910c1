# First the sensor only warns, by an emergency and no bit, and the machine may go on. With more dirt
# the position is invalid.
version: 1
name: Dirt on the disc of an ACURO
tags: [ethercat, acuro, sensor]
bench: [../benches/acuro.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - do: $show-no-warning
  - fault: {device: encoder, kind: dirt, by: 60 %}
  - expect: {that: $encoder-warning, within: $diagnosis-time}
  - expect: {device: encoder, cycling: true, for: $quiet-time}
  - expect: {state: op}
  - expect: {not: $alarm, within: $recovery-time, meanwhile: $acknowledge}
  - fault: {device: encoder, kind: dirt, by: 80 %}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
