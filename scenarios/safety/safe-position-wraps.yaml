# The safe and the plain position wrap at different places, as their scalings and presets differ. A
# preset moves the wrap: run-time must be enough to turn back by the master's.
version: 1
name: The safe position wraps at 32 bits
tags: [canopen, eam580rs, safety, tolerance]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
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
  - move: {speed: $speed, over: $ramp-time}
  - expect: {that: $alarm, never: $run-time}
  - do: $node-is-still-watched
