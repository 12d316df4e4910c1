# It stays in OP and goes on sending positions. Only 1001h, 6503h and an emergency tell.
version: 1
name: A Sendix reports a position error
tags: [ethercat, sendix, sensor]
bench: [../benches/sendix.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: position-error}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
  - do: $stay-distrustful
