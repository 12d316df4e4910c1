# The pair is sound, but the safeguard cycle time (SCT) has run out before it. Set safeguard-cycle-
# time to your master's.
version: 1
name: One pair comes too late
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: srdo-overrun, by: $safeguard-cycle-time, count: 1}
  - sleep: $safeguard-cycle-time
  - expect: {that: $encoder-alarm, within: $safety-time}
