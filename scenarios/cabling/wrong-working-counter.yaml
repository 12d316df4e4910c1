# The frames come back, but their counter says that the encoder did not serve them.
version: 1
name: A wrong working counter
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: wrong-working-counter}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - clear: {device: encoder}
  - do: $recover
