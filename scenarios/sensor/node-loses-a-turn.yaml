# It happens once, against the motion, and leaves the angle within the turn right.
version: 1
name: The position falls back by one turn
tags: [canopen, eb360, eam580rs, sensor, multiturn]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  jump: -1 rev
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: wrong-turn-count, by: $jump}
  - expect: {that: $encoder-alarm, within: $reaction-time}
