# The node is there, but the master has not heard it boot. It must reset the node or ask it.
version: 1
name: A lost boot-up message
tags: [canopen, eb360, eam580rs, start-up]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: missing-boot-up, count: 1}
  - do: $power-up
  - do: $node-runs
  - do: $node-is-still-watched
