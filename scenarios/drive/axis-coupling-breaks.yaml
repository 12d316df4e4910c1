# The encoder coasts to a stop, which is plausible alone, while the drive turns on.
version: 1
name: The encoder comes off the driven shaft
tags: [drive]
bench: [../benches/drive.yaml, ../benches/master.yaml]
steps:
  - do: $start-axis
  - fault: {device: encoder, kind: coupling-break}
  - expect: {that: $alarm, within: $diagnosis-time}
