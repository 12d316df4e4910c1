# Nothing in the process data shows it. The master must look at the mailbox also while it expects no
# answer.
version: 1
name: An emergency waits in the mailbox
tags: [ethercat, acuro, sendix, firmware]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: emergency, code: 0x5000, register: 0x01}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
