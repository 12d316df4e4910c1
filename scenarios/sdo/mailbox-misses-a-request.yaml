# The master needs a time-out, and must then ask again.
version: 1
name: The encoder misses one SDO request
tags: [ethercat, acuro, sendix, sdo]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: sdo-no-answer, count: 1}
  - do: $power-up
  - wait: {device: encoder, hit: sdo-no-answer, within: $start-time, meanwhile: $acknowledge}
  - do: $start
  - do: $prove-watching
