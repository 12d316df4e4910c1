# The encoder is away so briefly that the master may miss no frame, but it is in INIT afterwards.
version: 1
name: A dip of the supply
tags: [ethercat, acuro, sendix, power]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: supply-dip, for: 2 ms}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $recover
