# The angle within the turn stays right, so the master must check the whole position.
version: 1
name: The count of turns jumps
tags: [ethercat, acuro, sendix, sensor, multiturn]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: wrong-turn-count}
  - expect: {that: $encoder-alarm, within: $reaction-time}
