# The shaft runs from the last turns of the range through 0, and back. That is no jump: differences
# must be taken modulo the range.
version: 1
name: The position wraps at the end of the range
tags: [ethercat, acuro, sendix, sensor, tolerance]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $cross-the-wrap
  - do: $prove-watching
