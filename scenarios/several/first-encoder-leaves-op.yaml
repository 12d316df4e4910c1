# The working counter stays right, and the second is sound. The master must look at the state of
# each.
version: 1
name: The first of two encoders leaves OP
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: reference, kind: fall-out-of-op, code: 0}
  - expect: {device: reference, request: op, within: $recovery-time, meanwhile: $acknowledge}
  - wait: {state: op, within: $recovery-time, meanwhile: $acknowledge}
  - expect: {device: reference, cycling: true, within: $recovery-time}
