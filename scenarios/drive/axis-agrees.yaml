# Drive and encoder have different units and ranges, and both positions pass through 0.
version: 1
name: Drive and encoder agree in motion
tags: [drive, tolerance]
bench: [../benches/drive.yaml, ../benches/master.yaml]
steps:
  - do: $start-axis
  - expect: {that: $alarm, never: 2 s}
  - do: $prove-watching
