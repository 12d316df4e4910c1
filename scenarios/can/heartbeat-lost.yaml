# The PDOs go on, so only the heartbeat consumer or node guarding can notice.
version: 1
name: The heartbeat stops
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: lost-heartbeat}
  - wait: {device: encoder, hit: lost-heartbeat, within: $diagnosis-time}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
