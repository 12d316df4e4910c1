# Each value is off by another angle, as next to a welding cable.
version: 1
name: A burst of noise on the position
tags: [canopen, eb360, eam580rs, sensor]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  noise: 45 deg
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: noise-burst, by: $noise, for: 300 ms}
  - expect: {that: $encoder-alarm, within: $reaction-time}
