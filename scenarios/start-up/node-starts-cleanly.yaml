# The audit knows what the manual forbids, such as a preset before the scaling, or guarding beside a
# heartbeat.
version: 1
name: A start-up without a finding
tags: [canopen, eb360, start-up]
bench: [../benches/eb360.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-runs
  - do: $node-is-quiet
  - expect: {finding: none}
  - do: $node-is-still-watched
