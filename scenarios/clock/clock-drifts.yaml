# A failing crystal runs faster than the drift compensation can follow. Another encoder in front has
# the reference clock, for a lone one would define the time.
version: 1
name: The clock drifts beyond compensation
tags: [ethercat, acuro, sendix, clock, dc, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
virtual-master: {sync: dc}
steps:
  - expect: {device: encoder, write-register: 09A0h, within: $start-time, meanwhile: $acknowledge}
  - do: $start-and-turn
  - fault: {device: encoder, kind: clock-drift}
  - expect: {that: $alarm, within: $diagnosis-time}
