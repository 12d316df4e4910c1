# A master must suspend its check of the position while an encoder restarts. It must also take it up
# again.
version: 1
name: The position jumps after a restart
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  jump: 90 deg
steps:
  - do: $start-and-turn
  - do: $cycle-power
  - do: $recover
  - do: $stay-quiet
  - fault: {device: encoder, kind: position-jump, by: $jump}
  - expect: {that: $encoder-alarm, within: $reaction-time}
