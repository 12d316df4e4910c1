# An absolute encoder knows where the shaft has gone while its power was off. The program must not
# take a new zero, or go on from its last value.
version: 1
name: The program's position of a node is right after a move without power
tags: [canopen, eb360, eam580rs, position, multiturn]
needs: position
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml,
        ../benches/position-canopen.yaml, ../benches/position.yaml]
steps:
  - do: $position-start
  - do: $position-take-zero
  - do: $position-switch-off
  - move: {by: 2.3 rev, speed: 600 rpm, acceleration: 100 rev/s2}
  - sleep: 400 ms
  - do: $position-switch-on
  - do: $position-is-kept
  - do: $position-switch-off
  - move: {by: -1.6 rev, speed: 600 rpm, acceleration: 100 rev/s2}
  - sleep: 400 ms
  - do: $position-switch-on
  - do: $position-is-kept
