# The master must report that it is missing, and take it when it comes.
version: 1
name: The node is switched on late
tags: [canopen, eb360, eam580rs, start-up]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - power: {device: encoder, state: off}
  - do: $node-is-not-started
  - do: $stay-distrustful
  - power: {device: encoder, state: on}
  - do: $node-recovers
  - do: $node-is-still-watched
