# The position has no step, but the speed changes its sign at once.
version: 1
name: The count turns round
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: reversed-direction}
  - expect: {that: $encoder-alarm, within: $reaction-time}
