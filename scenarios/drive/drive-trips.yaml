# The drive stays in OP. Only its statusword and an emergency show the fault.
version: 1
name: The drive trips in motion
tags: [drive]
bench: [../benches/drive.yaml, ../benches/master.yaml]
steps:
  - do: $start-axis
  - fault: {device: drive, kind: drive-fault}
  - expect: {that: $alarm, within: $reaction-time}
  - sleep: $quiet-time
  - clear: {device: drive}
  - expect: {that: $drive-enabled, within: $recovery-time, meanwhile: $acknowledge}
  - expect: {not: $alarm, within: $recovery-time, meanwhile: $acknowledge}
