# The master sees only a pause, and must not take the node for configured. If it resets the node,
# that boot-up is lost too.
version: 1
name: A running node boots, and its boot-up is lost
tags: [canopen, eb360, eam580rs, power]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - do: $node-loses-power
  - fault: {device: encoder, kind: missing-boot-up, count: 2}
  - power: {device: encoder, state: on}
  - do: $node-is-configured-again
