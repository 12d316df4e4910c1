# The SRDOs stop, while the PDOs and the heartbeat go on.
version: 1
name: The safety configuration is lost in operation
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: invalid-configuration}
  - expect: {that: $encoder-alarm, within: $safety-time}
