# The SRDO and the PDO come from one shaft, and must move together.
version: 1
name: The safe and the plain position part
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  difference: 90 deg
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: safe-position-apart, by: $difference}
  - expect: {that: $encoder-alarm, within: $safety-time}
