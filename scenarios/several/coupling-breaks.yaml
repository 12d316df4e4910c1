# It runs down smoothly while the other turns on.
version: 1
name: One of two encoders comes off the shaft
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: coupling-break}
  - expect: {that: $alarm, within: $diagnosis-time}
