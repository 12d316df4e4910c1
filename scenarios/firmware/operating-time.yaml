# After 100,000 hours it warns. That calls for maintenance, and is no reason to stop.
version: 1
name: A Sendix at the end of its life
tags: [ethercat, sendix, firmware]
bench: [../benches/sendix.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - do: $show-no-warning
  - fault: {device: encoder, kind: operating-time}
  - expect: {that: $encoder-warning, within: $diagnosis-time}
  - expect: {device: encoder, cycling: true, for: $quiet-time}
  - expect: {state: op}
