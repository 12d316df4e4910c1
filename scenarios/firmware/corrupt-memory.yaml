# It runs with factory values, so with another scaling and no preset, and shows an alarm. The
# emergency is lost, as it is for a master that starts later, so the master has to read 6503h or
# 1001h.
version: 1
name: An EB360 that starts with corrupt memory
tags: [canopen, eb360, firmware]
bench: [../benches/eb360.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: lost-emergency}
  - fault: {device: encoder, kind: corrupt-store}
  - do: $power-up
  - do: $node-is-reported
  - do: $stay-distrustful
  - do: $node-is-repaired
