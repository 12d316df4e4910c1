# A time-out that only the first PDO starts never runs out. The master would use a position that it
# has never had.
version: 1
name: The node starts, but sends no PDO
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: drop-pdos}
  - do: $power-up
  - wait: {device: encoder, hit: drop-pdos, within: $start-time, meanwhile: $acknowledge}
  - do: $node-is-reported
  - expect: {not: $encoder-recovered, within: $diagnosis-time}
  - do: $node-is-repaired
