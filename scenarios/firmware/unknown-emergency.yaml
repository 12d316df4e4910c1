# The error register says that it is serious, whatever the code.
version: 1
name: An emergency that no manual lists
tags: [canopen, eb360, eam580rs, firmware]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: emergency, code: 0xFF42, register: 0x81}
  - expect: {that: $encoder-alarm, within: $reaction-time}
