# They have the function code of the encoder's own, and the node-ID 127. Whatever is in them, they
# are no position, and no sign that the encoder still sends one.
version: 1
name: Another node sends its PDOs
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  other-id: 0x1FF
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: babbling, id: $other-id, period: 10 ms}
  - do: $node-is-quiet
  - fault: {device: encoder, kind: drop-pdos}
  - wait: {device: encoder, hit: drop-pdos, within: $reaction-time}
  - expect: {that: $encoder-alarm, within: $reaction-time}
