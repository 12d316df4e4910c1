# The EAM580RS's manual allows a second from power-on to the boot-up message.
version: 1
name: A node that is slow to boot
tags: [canopen, eb360, eam580rs, start-up, tolerance]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  delay: 950 ms
steps:
  - fault: {device: encoder, kind: slow-boot, by: $delay}
  - do: $power-up
  # From the master's first read, a level is set until the node runs. Any other alarm is wrong.
  - sleep: $reaction-time
  - expect: {device: encoder, read: any, within: $start-time, meanwhile: $acknowledge}
  - expect: {not: $alarm, within: $start-time, meanwhile: $acknowledge}
  - expect: {that: $alarm, never: $delay}
  - do: $node-runs
  - do: $node-is-quiet
  # If its writes were lost, there is no heartbeat that it could miss.
  - fault: {device: encoder, kind: lost-heartbeat}
  - wait: {device: encoder, hit: lost-heartbeat, within: $diagnosis-time}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
