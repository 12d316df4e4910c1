# It is deaf and mute. Afterwards an EB360 boots anew, while an EAM580RS only sends an emergency.
version: 1
name: The node goes bus-off
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: bus-off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $stay-distrustful
  - clear: {device: encoder}
  - do: $node-is-configured-again
