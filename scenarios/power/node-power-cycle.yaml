# The node boots into pre-operational and has forgotten its heartbeat. The master must configure and
# start it again.
version: 1
name: A power cycle of a running node
tags: [canopen, eb360, eam580rs, power]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - do: $node-loses-power
  - do: $stay-distrustful
  - power: {device: encoder, state: on}
  - do: $node-is-configured-again
  - do: $node-is-still-watched
