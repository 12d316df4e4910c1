# No diagnosis speaks. `encsim sweep --vary jump=...` finds the smallest jump that a master notices.
version: 1
name: The position jumps
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  jump: 90 deg
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: position-jump, by: $jump}
  - expect: {that: $encoder-alarm, within: $reaction-time}
