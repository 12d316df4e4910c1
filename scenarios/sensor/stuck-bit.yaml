# The bit that is worth half a turn stays set, so the position leaps twice a turn.
version: 1
name: A bit of the position is stuck
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: stuck-bit}
  - expect: {that: $encoder-alarm, within: $reaction-time}
