# The master must read the reason, report it, and try again.
version: 1
name: An encoder that refuses SAFEOP
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: refuse-state, state: safeop, code: 0x001E}
  - do: $power-up
  - wait: {device: encoder, request: safeop, within: $start-time, meanwhile: $acknowledge}
  - wait: {device: encoder, read-register: 0134h, within: $give-up-time}
  - do: $report-failed-start
  - clear: {device: encoder}
  - do: $recover
  - do: $prove-watching
