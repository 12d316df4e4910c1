# The shaft goes from 2/8 to 5/8 of the range, where the count's highest bit is set. A program that
# takes that bit for a sign is wrong by the whole range.
version: 1
name: The program's position is right in the upper half of the range
tags: [ethercat, acuro, sendix, position, multiturn]
needs: position
bench: [../benches/ethercat.yaml, ../benches/master.yaml,
        ../benches/position-ethercat.yaml, ../benches/position.yaml]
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
