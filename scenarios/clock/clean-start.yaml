# No fault until the end. The audit finds a start time in the past, or a period that is too short.
version: 1
name: A clean start with SYNC0
tags: [ethercat, acuro, sendix, clock, dc]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
virtual-master: {sync: dc}
steps:
  - expect: {device: encoder, write-register: 09A0h, within: $start-time, meanwhile: $acknowledge}
  - do: $start-and-turn
  - expect: {finding: none, for: 2 s}
  - do: $prove-watching
