# At 4/5 of the range the count is above 2^24, and a REAL no longer holds each step. The shaft gets
# there in two moves, as a program that counts on takes the shorter way.
version: 1
name: The program's position of a node follows a creep at a large count
tags: [canopen, eb360, eam580rs, position, multiturn]
needs: position
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml,
        ../benches/position-canopen.yaml, ../benches/position.yaml]
steps:
  - do: $position-start
  - do: $position-switch-off
  - set: {position: "${position-turns}/2.5 rev"}
  - do: $position-switch-on
  - do: $position-switch-off
  - set: {position: "${position-turns}/1.25 rev"}
  - do: $position-switch-on
  - do: $position-take-zero
  - do: $position-follows-a-creep
