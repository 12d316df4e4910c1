# A boot-up message from a node that was operational means that its configuration is gone.
version: 1
name: A running node boots
tags: [canopen, eb360, eam580rs, firmware]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: watchdog-reset}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $node-is-configured-again
