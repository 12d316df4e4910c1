# The shaft runs backwards through the count 0, and returns. The program's position must follow in
# both directions.
version: 1
name: The program's position follows backwards through zero
tags: [ethercat, acuro, sendix, position, multiturn]
needs: position
bench: [../benches/ethercat.yaml, ../benches/master.yaml,
        ../benches/position-ethercat.yaml, ../benches/position.yaml]
steps:
  - do: $position-start
  - do: $position-switch-off
  - set: {position: 15 rev}
  - do: $position-switch-on
  - do: $position-take-zero
  - move: {by: -30.3 rev, speed: 600 rpm, acceleration: 20 rev/s2}
  - do: $position-follows-the-move
  - move: {by: 30.3 rev, speed: 600 rpm, acceleration: 20 rev/s2}
  - do: $position-follows-the-move
