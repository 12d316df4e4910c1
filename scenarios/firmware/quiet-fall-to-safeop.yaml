# Its inputs go on and the working counter stays right. Only AL status shows it.
version: 1
name: The encoder falls to SAFEOP without an error
tags: [ethercat, acuro, sendix, firmware]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: fall-out-of-op, code: 0}
  - expect: {device: encoder, request: op, within: $recovery-time, meanwhile: $acknowledge}
  # An alarm is not demanded, so the master need not show that it has recovered.
  - wait: {state: op, within: $recovery-time, meanwhile: $acknowledge}
  - expect: {not: $alarm, within: $recovery-time, meanwhile: $acknowledge}
  - do: $prove-watching
