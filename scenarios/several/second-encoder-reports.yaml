# The master must look into each mailbox, and not only into the first.
version: 1
name: The second of two encoders reports an error
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: emergency, code: 0x5000, register: 0x01}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
