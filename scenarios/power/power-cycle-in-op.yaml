# The encoder comes back in INIT, without its station address, SyncManagers and FMMUs. The master
# must do the whole start-up again.
version: 1
name: A power cycle in OP
tags: [ethercat, acuro, sendix, power]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - power: {device: encoder, state: off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $stay-distrustful
  - power: {device: encoder, state: on}
  - do: $recover
  - do: $prove-watching
