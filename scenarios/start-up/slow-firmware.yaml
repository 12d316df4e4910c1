# The slave controller answers long before the firmware does. The master must wait or try again, and
# no part of its start-up may be lost.
version: 1
name: Firmware that is slow to start
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  delay: 2 s
steps:
  - do: $start
  - do: $stay-quiet
  - power: {device: encoder, state: off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - fault: {device: encoder, kind: slow-boot, by: $delay}
  - sleep: $off-time
  - power: {device: encoder, state: on}
  - do: $recover
  - do: $prove-watching
