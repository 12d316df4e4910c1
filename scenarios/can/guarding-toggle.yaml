# A controller can answer remote frames by itself while the firmware hangs. The toggle bit tells.
version: 1
name: The guarding answer does not toggle
tags: [canopen, eb360, eam580rs, can, guarding]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
virtual-master: {watch: guarding}
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: wrong-guarding-toggle}
  - wait: {device: encoder, hit: wrong-guarding-toggle, within: $diagnosis-time}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
