# No frame comes back. The encoder has no outputs and so no watchdog: it stays in OP, and only the
# master can notice. When the cable is back, the master must use the encoder again.
version: 1
name: A pulled cable
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: link-down}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $stay-distrustful
  - clear: {device: encoder}
  - do: $recover
