# Another slave has served the encoder's datagram too, and may have overwritten the position. The
# counter must be equal to the expected one, and not just reach it.
version: 1
name: A working counter that is too high
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: wrong-working-counter, by: 1}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - clear: {device: encoder}
  - do: $recover
