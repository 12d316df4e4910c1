# A standing axis needs watching too: its drive would follow the jump.
version: 1
name: The position jumps while the shaft stands
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  jump: 90 deg
steps:
  - do: $start
  - do: $stay-quiet
  - fault: {device: encoder, kind: position-jump, by: $jump}
  - expect: {that: $encoder-alarm, within: $reaction-time}
