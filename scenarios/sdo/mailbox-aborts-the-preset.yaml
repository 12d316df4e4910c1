# The ACURO takes a preset only in OP, so the state cannot show the failure. A master that writes no
# preset passes.
version: 1
name: The preset is aborted once after a restart
tags: [ethercat, acuro, sendix, sdo, scaling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
virtual-master: {start-up-list: scaling}
steps:
  - set: {position: 10.25 rev}
  - do: $power-up
  - do: $start
  - do: $stay-quiet
  - power: {device: encoder, state: off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - fault: {device: encoder, kind: sdo-abort, only: writes, object: 6003h, count: 1, optional: true}
  - sleep: $off-time
  - power: {device: encoder, state: on}
  - do: $recover
  - expect: {device: encoder, position-kept: true, within: $reaction-time}
