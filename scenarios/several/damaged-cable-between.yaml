# The master must read the error counters of each encoder.
version: 1
name: The cable between two encoders damages some frames
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - do: $show-no-warning
  - fault: {device: encoder, kind: damaged-frames, count: 3}
  - expect: {that: $encoder-warning, within: $diagnosis-time}
