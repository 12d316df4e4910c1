# A stopped node answers no SDO. The master needs an NMT command to get it back.
version: 1
name: The node falls to stopped
tags: [canopen, eb360, eam580rs, firmware]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: fall-out-of-op, state: stopped}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $node-is-configured-again
