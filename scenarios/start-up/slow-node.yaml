# Each SDO and each store take as long as on a slow device. A master must wait for the boot-up
# message and for each answer, because the node drops a request that comes earlier.
version: 1
name: A node that is slow in all it does
tags: [canopen, eb360, start-up]
bench: [../benches/eb360.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  timing: slow
steps:
  - expect: {device: encoder, state: operational, within: $start-time, meanwhile: $acknowledge}
  - do: $node-runs
  - do: $node-is-quiet
  - expect: {finding: none}
  - do: $node-is-still-watched
