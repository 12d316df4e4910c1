# Each holds the position of long ago.
version: 1
name: The PDOs come late
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  delay: 300 ms
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: late-pdos, by: $delay}
  - wait: {device: encoder, hit: late-pdos, within: $reaction-time}
  - expect: {that: $encoder-alarm, within: $reaction-time}
