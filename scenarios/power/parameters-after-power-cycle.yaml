# Parameters that were not stored are gone. A master that only asks for OP again goes on with the
# factory's scaling.
version: 1
name: The start-up list after a power cycle
tags: [ethercat, acuro, sendix, power]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  parameter: any  # or an object of your start-up list, such as 6001h
steps:
  - do: $start-and-turn
  - do: $cycle-power
  - expect: {device: encoder, write: $parameter, within: $recovery-time, meanwhile: $acknowledge}
  - do: $recover
