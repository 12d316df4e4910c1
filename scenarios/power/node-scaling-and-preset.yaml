# The shaft stands, so the position must be as before. The master may store both in the encoder, or
# write them at each start.
version: 1
name: Scaling and preset are back after a power cycle
tags: [canopen, eb360, eam580rs, power, scaling]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
virtual-master: {start-up-list: scaling}
steps:
  - set: {position: 3.3 rev}
  - do: $power-up
  - do: $node-runs
  - do: $node-is-quiet
  - do: $node-loses-power
  - power: {device: encoder, state: on}
  - do: $node-is-configured-again
  - expect: {device: encoder, position-kept: true, within: $reaction-time}
