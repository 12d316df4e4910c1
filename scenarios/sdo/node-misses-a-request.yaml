# The master needs a time-out, and must then ask again.
version: 1
name: The node misses one SDO request
tags: [canopen, eb360, eam580rs, sdo]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: sdo-no-answer, count: 1}
  - do: $power-up
  - wait: {device: encoder, hit: sdo-no-answer, within: $start-time, meanwhile: $acknowledge}
  - do: $node-recovers
  - do: $node-is-still-watched
