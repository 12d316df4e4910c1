# Each position is plausible alone. Only the difference between drive and encoder shows the slip.
version: 1
name: The encoder falls behind the drive
tags: [drive]
bench: [../benches/drive.yaml, ../benches/master.yaml]
parameters:
  slip: 2 %
steps:
  - do: $start-axis
  - fault: {device: encoder, kind: coupling-slip, by: $slip}
  - expect: {that: $alarm, within: $diagnosis-time}
