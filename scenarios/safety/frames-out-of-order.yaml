# Both frames of one pair are right and on time, but swapped.
version: 1
name: The inverted frame comes first
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: srdo-out-of-order, count: 1}
  - expect: {that: $encoder-alarm, within: $safety-time}
