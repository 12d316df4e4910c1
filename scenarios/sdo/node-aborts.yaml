# Nothing of the start-up list is carried out, so the master must not use the node.
version: 1
name: The node aborts every SDO
tags: [canopen, eb360, eam580rs, sdo]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: sdo-abort}
  - do: $power-up
  - do: $node-is-not-started
  - do: $node-is-repaired
