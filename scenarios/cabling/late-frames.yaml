# Every frame returns with a good working counter, but long after its cycle.
version: 1
name: All frames come late
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  delay: 100 ms
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: delay-frames, by: $delay}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - clear: {device: encoder}
  - sleep: $delay
  - do: $recover
