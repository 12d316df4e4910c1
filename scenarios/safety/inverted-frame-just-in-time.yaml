# A busy bus can part the two frames. Within the validation time of 20 ms, that is no fault. The
# delay grows in small steps, since each step also lengthens one cycle: 27 ms fits any safeguard
# cycle time.
version: 1
name: Inverted frames come late, but in time
tags: [canopen, eam580rs, safety, tolerance]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: srdo-late, by: 2 ms}
  - expect: {that: $alarm, never: 100 ms}
  - fault: {device: encoder, kind: srdo-late, by: 4 ms}
  - expect: {that: $alarm, never: 100 ms}
  - fault: {device: encoder, kind: srdo-late, by: 6 ms}
  - expect: {that: $alarm, never: 100 ms}
  - fault: {device: encoder, kind: srdo-late, by: 8 ms}
  - expect: {that: $alarm, never: 100 ms}
  - fault: {device: encoder, kind: srdo-late, by: 10 ms}
  - do: $node-is-still-watched
