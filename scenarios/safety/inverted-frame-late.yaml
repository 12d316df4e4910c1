# It is right, but comes after the validation time (SRVT) of 20 ms.
version: 1
name: One inverted frame is late
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: srdo-late, by: 22 ms, count: 1}
  - expect: {that: $encoder-alarm, within: $safety-time}
