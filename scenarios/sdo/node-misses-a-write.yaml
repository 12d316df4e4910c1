# A write without an answer has not been carried out. A master that has stored all its parameters
# writes nothing here, and passes.
version: 1
name: The node misses one write after a restart
tags: [canopen, eb360, eam580rs, sdo]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-runs
  - do: $node-is-quiet
  - do: $node-loses-power
  - fault: {device: encoder, kind: sdo-no-answer, only: writes, count: 1, optional: true}
  - power: {device: encoder, state: on}
  - do: $node-is-configured-again
