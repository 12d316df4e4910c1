# The shaft runs forwards through the end of the encoder's range. The program's position must wrap
# by exactly that range, or count on.
version: 1
name: The program's position of a node follows through the end of the range
tags: [canopen, eb360, eam580rs, position, multiturn]
needs: position
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml,
        ../benches/position-canopen.yaml, ../benches/position.yaml]
steps:
  - do: $position-start
  - do: $position-switch-off
  - set: {position: -15 rev}
  - do: $position-switch-on
  - do: $position-take-zero
  - move: {by: 30.3 rev, speed: 600 rpm, acceleration: 20 rev/s2}
  - do: $position-follows-the-move
