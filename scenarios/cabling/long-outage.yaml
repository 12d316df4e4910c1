# The master must keep looking for the encoder, however long a repair takes.
version: 1
name: A cable that stays out for long
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  outage: $give-up-time
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: link-down}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - sleep: $outage
  - clear: {device: encoder}
  - do: $recover
