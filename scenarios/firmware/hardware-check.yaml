# It stays in OP. The alarm is bit 1 of 6503h, which 6504h does not list, so the master must heed
# every bit.
version: 1
name: A Sendix fails its hardware check
tags: [ethercat, sendix, firmware]
bench: [../benches/sendix.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: hardware-check}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
  - do: $stay-distrustful
