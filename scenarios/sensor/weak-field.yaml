# The encoder has no bearing, so its air gap can grow. It warns by an emergency with a clear error
# register.
version: 1
name: The magnet of an EB360 drifts away
tags: [canopen, eb360, sensor]
bench: [../benches/eb360.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - do: $show-no-warning
  - fault: {device: encoder, kind: weak-field}
  - expect: {that: $encoder-warning, within: $diagnosis-time}
