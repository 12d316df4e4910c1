# The shaft goes from 2/8 to 5/8 of the range, where the count is above 2^31. A program that reads
# it as a DINT is wrong by the whole range.
version: 1
name: The program's position of a node is right in the upper half of the range
tags: [canopen, eb360, eam580rs, position, multiturn]
needs: position
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml,
        ../benches/position-canopen.yaml, ../benches/position.yaml]
steps:
  - do: $position-start
  - do: $position-switch-off
  - set: {position: "${position-turns}/4 rev"}
  - do: $position-switch-on
  - do: $position-take-zero
  - do: $position-switch-off
  - set: {position: "${position-turns}/1.6 rev"}
  - do: $position-switch-on
  - do: $position-has-not-wrapped
  - do: $position-follows-a-creep
