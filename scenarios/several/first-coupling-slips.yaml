# The difference of the two grows in the other direction than in coupling-slips.yaml.
version: 1
name: The first of two encoders falls behind
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
parameters:
  slip: 2 %
steps:
  - do: $start-and-turn
  - fault: {device: reference, kind: coupling-slip, by: $slip}
  - expect: {that: $alarm, within: $diagnosis-time}
