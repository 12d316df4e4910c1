# The PDOs come on time, with the same value. But no shaft stops at once.
version: 1
name: The position in the PDO freezes
tags: [canopen, eb360, eam580rs, sensor]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: position-freeze}
  - expect: {that: $encoder-alarm, within: $reaction-time}
