# Two encoders send the same PDO, with different positions.
version: 1
name: A second node has the same node-ID
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: duplicate-node}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
