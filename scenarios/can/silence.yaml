# It sends nothing and reports no error. The last position stays in the master's image.
version: 1
name: The node falls silent
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: silence}
  - wait: {device: encoder, hit: silence, within: $reaction-time}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $stay-distrustful
  - clear: {device: encoder}
  - do: $node-recovers
  - do: $node-is-still-watched
