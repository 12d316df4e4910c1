# The answer has left the mailbox, and only a repeat request brings it back. That is a write to the
# activation byte of SM1.
version: 1
name: The frame that empties the mailbox is lost
tags: [ethercat, acuro, sendix, sdo]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: mailbox-lost-read, count: 1}
  - do: $power-up
  - wait: {device: encoder, ended: mailbox-lost-read, within: $start-time, meanwhile: $acknowledge}
  - wait: {device: encoder, write-register: 080Eh, within: $diagnosis-time}
  # A new start writes that byte too, but in INIT.
  - expect: {device: encoder, state: init, never: 20 ms}
  - do: $start
  - do: $prove-watching
