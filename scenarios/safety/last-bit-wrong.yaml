# All bytes of a pair must be compared.
version: 1
name: One inverted frame is wrong in its last bit
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: srdo-mismatch, bit: 31, count: 1}
  - expect: {that: $encoder-alarm, within: $safety-time}
