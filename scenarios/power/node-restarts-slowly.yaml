# What the master writes before the boot-up message is lost.
version: 1
name: A running node is slow to boot again
tags: [canopen, eb360, eam580rs, power]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  delay: 950 ms
steps:
  - do: $node-turns
  - do: $node-loses-power
  - fault: {device: encoder, kind: slow-boot, by: $delay}
  - power: {device: encoder, state: on}
  - do: $node-is-configured-again
