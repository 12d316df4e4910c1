# A plain frame alone is no valid position.
version: 1
name: One inverted frame is missing
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: srdo-missing, count: 1}
  - expect: {that: $encoder-alarm, within: $safety-time}
