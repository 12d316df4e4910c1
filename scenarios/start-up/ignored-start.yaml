# NMT commands are not confirmed. Only the node's state in its heartbeat or guarding answer shows
# that it has not started.
version: 1
name: A node that misses its start command
tags: [canopen, eb360, eam580rs, start-up]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: refuse-state, count: 1}
  - do: $power-up
  - wait: {device: encoder, hit: refuse-state, within: $start-time, meanwhile: $acknowledge}
  - wait: {device: encoder, state: operational, within: $recovery-time, meanwhile: $acknowledge}
  - do: $node-runs
  - do: $node-is-still-watched
