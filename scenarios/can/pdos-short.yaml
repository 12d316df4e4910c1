# The position's top byte is missing. Near 0 the value even looks right.
version: 1
name: The PDOs are too short
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: short-pdos}
  - wait: {device: encoder, hit: short-pdos, within: $reaction-time}
  - expect: {that: $encoder-alarm, within: $reaction-time}
