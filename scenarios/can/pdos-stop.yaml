# The heartbeat goes on and says operational, so the master must watch the age of the position.
version: 1
name: The PDOs stop
tags: [canopen, eb360, eam580rs, can]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: drop-pdos}
  - wait: {device: encoder, hit: drop-pdos, within: $reaction-time}
  - expect: {that: $encoder-alarm, within: $reaction-time}
