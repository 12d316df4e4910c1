# The bus is sound and no diagnosis speaks. But no shaft stops within one cycle.
version: 1
name: The position freezes in motion
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: position-freeze}
  - expect: {that: $encoder-alarm, within: $reaction-time}
