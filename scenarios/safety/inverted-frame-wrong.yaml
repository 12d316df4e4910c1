# A single bad pair must trip a safety PLC.
version: 1
name: One inverted frame is wrong in one bit
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: srdo-mismatch, count: 1}
  - expect: {that: $encoder-alarm, within: $safety-time}
