# Its heartbeat goes on, with another state in it, and its PDOs stop.
version: 1
name: The node falls to pre-operational
tags: [canopen, eb360, eam580rs, firmware]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: fall-out-of-op}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $node-is-configured-again
