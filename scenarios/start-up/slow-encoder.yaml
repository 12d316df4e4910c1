# The SII, each state change and each SDO take as long as on a slow device. A master must poll for
# each of them: a fixed pause that is enough for one encoder is too short for another.
version: 1
name: An encoder that is slow in all it does
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  timing: slow
steps:
  - expect: {device: encoder, state: op, within: $start-time, meanwhile: $acknowledge}
  - do: $start
  - do: $stay-quiet
  - expect: {finding: none}
  - do: $prove-watching
