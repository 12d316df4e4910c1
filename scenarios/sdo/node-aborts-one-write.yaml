# Only one line of the start-up list is refused. A master that goes on runs with the wrong scaling.
version: 1
name: The node aborts one write
tags: [canopen, eb360, eam580rs, sdo, scaling]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
virtual-master: {start-up-list: scaling}
parameters:
  refused-object: 6001h
steps:
  - fault: {device: encoder, kind: sdo-abort, object: $refused-object, only: writes}
  - do: $power-up
  - do: $node-is-not-started
  - do: $node-is-repaired
