# The encoder is suddenly in INIT, though its link was hardly gone.
version: 1
name: The firmware restarts
tags: [ethercat, acuro, sendix, firmware]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: watchdog-reset}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $recover
