# Its frames win every arbitration, so no PDO or heartbeat gets through.
version: 1
name: A node floods the bus
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: babbling}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - clear: {device: encoder}
  - do: $node-recovers
