# The master may write again, or start anew, but it must not go on without the value. The write is
# first aborted, then not answered, and then answered by an emergency.
version: 1
name: One write fails after a restart
tags: [ethercat, acuro, sendix, sdo, scaling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
virtual-master: {start-up-list: scaling}
parameters:
  parameter: 6001h  # an object of your start-up list
steps:
  - set: {position: 10.25 rev}
  - do: $power-up
  - do: $start
  - do: $stay-quiet
  - power: {device: encoder, state: off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - fault: {device: encoder, kind: sdo-abort, only: writes, object: $parameter, count: 1}
  - sleep: $off-time
  - power: {device: encoder, state: on}
  - do: $recover
  - expect: {device: encoder, position-kept: true, within: $reaction-time}
  - power: {device: encoder, state: off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - fault: {device: encoder, kind: sdo-no-answer, only: writes, object: $parameter, count: 1}
  - sleep: $off-time
  - power: {device: encoder, state: on}
  - do: $recover
  - expect: {device: encoder, position-kept: true, within: $reaction-time}
  - power: {device: encoder, state: off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - fault: {device: encoder, kind: sdo-emergency, register: 0, only: writes, object: $parameter, count: 1}
  - sleep: $off-time
  - power: {device: encoder, state: on}
  - do: $recover
  - expect: {device: encoder, position-kept: true, within: $reaction-time}
