# It still works, but its emergency says that the bus is close to failing.
version: 1
name: The node goes error passive
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - do: $show-no-warning
  - fault: {device: encoder, kind: error-passive}
  - expect: {that: $encoder-warning, within: $diagnosis-time}
