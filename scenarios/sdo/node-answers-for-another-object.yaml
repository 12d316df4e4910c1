# A master that does not compare the index takes one object's value for another's.
version: 1
name: The node answers for another object
tags: [canopen, eb360, eam580rs, sdo]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: sdo-wrong-index}
  - do: $power-up
  - do: $node-is-not-started
  - do: $node-is-repaired
