# One coupling slips. Each position is plausible alone, and only their difference shows it.
version: 1
name: Two encoders on one shaft drift apart
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
parameters:
  slip: 2 %
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: coupling-slip, by: $slip}
  - expect: {that: $alarm, within: $diagnosis-time}
