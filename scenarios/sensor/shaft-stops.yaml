# A position that stands after a ramp is no freeze, and one that falls is no jump.
version: 1
name: The shaft stops, and turns back
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  speed-back: -300 rpm
steps:
  - do: $start-and-turn
  - move: {speed: 0 rpm, over: $ramp-time}
  - expect: {that: $alarm, never: $ramp-time}
  - do: $stay-quiet
  - move: {speed: $speed-back, over: $ramp-time}
  - do: $stay-quiet
  - do: $prove-watching
