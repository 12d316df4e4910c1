# Its inputs stop, so the working counter drops, unless the same datagram reads the mailbox's status
# too. It takes no request for OP until the error has been acknowledged, or it has been in INIT.
version: 1
name: The encoder falls to SAFEOP with an error
tags: [ethercat, acuro, sendix, firmware]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: fall-out-of-op}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $recover
