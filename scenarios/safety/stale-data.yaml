# Every pair is well formed and on time, but repeats one position while the shaft turns.
version: 1
name: The safe position is stale
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: srdo-stale}
  - expect: {that: $encoder-alarm, within: $safety-time}
