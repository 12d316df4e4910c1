# The Baumer encoders use all 32 bits, so FFFFFFFFh is followed by 0. The shaft runs back through
# that, stands, and returns. A preset moves the wrap: run-time must be enough to turn back by the
# master's, and 3 s is for up to 25 turns.
version: 1
name: The position wraps at 32 bits
tags: [canopen, eb360, eam580rs, sensor, tolerance]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  run-time: 3 s
steps:
  - set: {position: 1 rev}
  - do: $power-up
  - do: $node-runs
  - move: {speed: -$speed, over: $ramp-time}
  - expect: {that: $alarm, never: $run-time}
  - move: {speed: 0 rpm, over: $ramp-time}
  - expect: {that: $alarm, never: $ramp-time}
  - do: $node-is-quiet
  - move: {speed: $speed, over: $ramp-time}
  - expect: {that: $alarm, never: $run-time}
  - do: $node-is-still-watched
