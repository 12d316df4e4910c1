# The position is latched at another instant than the master believes. The difference in 092Ch shows
# it. Another encoder in front has the reference clock, for a lone one would define the time.
version: 1
name: The clock steps
tags: [ethercat, acuro, sendix, clock, dc, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
virtual-master: {sync: dc}
parameters:
  step: 300 us
steps:
  - expect: {device: encoder, write-register: 09A0h, within: $start-time, meanwhile: $acknowledge}
  - do: $start-and-turn
  - fault: {device: encoder, kind: clock-step, by: $step}
  - expect: {that: $alarm, within: $diagnosis-time}
