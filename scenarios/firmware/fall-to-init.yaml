# It keeps its address and shows no error, but a request for OP is not enough: it must go through
# each state.
version: 1
name: The encoder falls to INIT
tags: [ethercat, acuro, sendix, firmware]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: fall-out-of-op, state: init, code: 0}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $recover
