# The turn counter still works. The master must pass the warning on, and keep the node running.
version: 1
name: The battery runs low
tags: [canopen, eb360, eam580rs, sensor, multiturn]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - do: $show-no-warning
  - fault: {device: encoder, kind: battery-low}
  - expect: {that: $encoder-warning, within: $diagnosis-time}
  - expect: {device: encoder, state: operational, for: $quiet-time}
