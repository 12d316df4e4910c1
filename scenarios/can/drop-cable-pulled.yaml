# The node stays operational, alone with itself. When it is back, the master must use it again.
version: 1
name: A pulled drop cable
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: link-down}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $stay-distrustful
  - clear: {device: encoder}
  - do: $node-is-configured-again
