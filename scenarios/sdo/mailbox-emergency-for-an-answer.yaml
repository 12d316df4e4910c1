# The master must not take its bytes for the answer, and must ask again.
version: 1
name: An emergency comes in place of an answer
tags: [ethercat, acuro, sendix, sdo]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: sdo-emergency, register: 0, count: 1}
  - do: $power-up
  - wait: {device: encoder, hit: sdo-emergency, within: $start-time, meanwhile: $acknowledge}
  - expect: {that: $encoder-warning, within: $start-time}
  - do: $start
  - do: $prove-watching
