# The check of the position must also run at rest, and after each start of the node.
version: 1
name: The position of a standing shaft jumps after a restart
tags: [canopen, eb360, eam580rs, sensor]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  jump: 170 deg
steps:
  - do: $node-runs
  - do: $node-is-quiet
  - do: $node-loses-power
  - power: {device: encoder, state: on}
  - do: $node-recovers
  - do: $node-is-quiet
  - fault: {device: encoder, kind: position-jump, by: $jump}
  - expect: {that: $encoder-alarm, within: $reaction-time}
