# The checks of the SRDOs must run again once the node does.
version: 1
name: An inverted frame is wrong after a restart
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - do: $node-loses-power
  - power: {device: encoder, state: on}
  - do: $node-is-configured-again
  - do: $node-is-quiet
  - fault: {device: encoder, kind: srdo-mismatch, count: 1}
  - expect: {that: $encoder-alarm, within: $safety-time}
