# A master that compares a signed difference with its limit sees only the jumps ahead.
version: 1
name: The position jumps back
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  jump-back: -90 deg
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: position-jump, by: $jump-back}
  - expect: {that: $encoder-alarm, within: $reaction-time}
