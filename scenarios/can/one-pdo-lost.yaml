# The next position comes a period later, and is twice as far on. Neither is a fault.
version: 1
name: One PDO is lost
tags: [canopen, eb360, eam580rs, can, tolerance]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: drop-pdos, count: 1}
  - wait: {device: encoder, hit: drop-pdos, within: $reaction-time}
  - do: $node-is-still-watched
