# The alarms must be read at each start, not only at the first. The emergency is lost.
version: 1
name: The battery is empty at a later start
tags: [canopen, eb360, eam580rs, power, multiturn]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - do: $node-loses-power
  - fault: {device: encoder, kind: lost-emergency}
  - fault: {device: encoder, kind: battery-empty}
  - power: {device: encoder, state: on}
  - do: $node-is-reported
  - do: $stay-distrustful
  - do: $node-is-repaired
