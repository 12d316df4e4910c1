# Too few frames are lost for an alarm, but the slave controller's error counters show the bad cable
# before it fails.
version: 1
name: A cable that damages some frames
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - do: $show-no-warning
  - fault: {device: encoder, kind: damaged-frames, count: 3}
  - expect: {device: encoder, read-register: 0300h, within: $diagnosis-time}
  - expect: {that: $encoder-warning, within: $diagnosis-time}
