# A master that has stored its preset, or has none, writes none here and passes.
version: 1
name: The preset is aborted once after a restart
tags: [canopen, eb360, eam580rs, sdo, scaling]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
virtual-master: {start-up-list: scaling}
steps:
  - set: {position: 3.3 rev}
  - do: $power-up
  - do: $node-runs
  - do: $node-is-quiet
  - do: $node-loses-power
  - fault: {device: encoder, kind: sdo-abort, object: 6003h, only: writes, count: 1, optional: true}
  - power: {device: encoder, state: on}
  - do: $node-is-configured-again
  - expect: {device: encoder, position-kept: true, within: $reaction-time}
