# A wrong spare part has been fitted. The identity must be checked at each start, not only at the
# first.
version: 1
name: Another node comes back after a power cycle
tags: [canopen, eb360, eam580rs, power]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - do: $node-loses-power
  - fault: {device: encoder, kind: wrong-identity}
  - power: {device: encoder, state: on}
  - expect: {device: encoder, state: operational, never: $recovery-time, meanwhile: $acknowledge}
  - expect: {device: encoder, hit: wrong-identity}
  - do: $node-is-repaired
