# The encoder latches no more. It stays in OP with a good working counter, and the position stands.
version: 1
name: SYNC0 is lost
tags: [ethercat, acuro, sendix, clock, dc]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
virtual-master: {sync: dc}
steps:
  - expect: {device: encoder, write-register: 09A0h, within: $start-time, meanwhile: $acknowledge}
  - do: $start-and-turn
  - fault: {device: encoder, kind: lost-sync0}
  - expect: {that: $encoder-alarm, within: $reaction-time}
