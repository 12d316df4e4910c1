# 092Ch holds a sign and a magnitude. A master that takes it for two's complement sees only the
# steps in one direction.
version: 1
name: The clock steps back
tags: [ethercat, acuro, sendix, clock, dc, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
virtual-master: {sync: dc}
parameters:
  step: -300 us
steps:
  - expect: {device: encoder, write-register: 09A0h, within: $start-time, meanwhile: $acknowledge}
  - do: $start-and-turn
  - fault: {device: encoder, kind: clock-step, by: $step}
  - expect: {that: $alarm, within: $diagnosis-time}
