# The master must keep looking for the node, however often and however long it is gone.
version: 1
name: The node is off twice, the second time for long
tags: [canopen, eb360, eam580rs, power]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  outage: $give-up-time
steps:
  - do: $node-runs
  - do: $node-is-quiet
  - do: $node-loses-power
  - power: {device: encoder, state: on}
  - do: $node-recovers
  - do: $node-is-quiet
  - do: $node-loses-power
  - expect: {device: encoder, state: off, for: $outage, meanwhile: $acknowledge}
  - power: {device: encoder, state: on}
  - do: $node-is-configured-again
