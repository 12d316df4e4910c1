# The turns made without power are lost, so the position is wrong by whole turns. The encoder has an
# alarm from its start. The emergency is lost, as it is for a master that starts later, so the
# master has to read 6503h or 1001h.
version: 1
name: Turned without power on an empty battery
tags: [canopen, eb360, eam580rs, power, multiturn]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: lost-emergency}
  - fault: {device: encoder, kind: battery-empty}
  - power: {device: encoder, state: off}
  - move: {speed: $speed}
  - sleep: 300 ms
  - move: {speed: 0 rpm}
  - power: {device: encoder, state: on}
  - do: $node-is-reported
  - do: $stay-distrustful
  - do: $node-is-repaired
