# A loose plug breaks the link again and again, also in the middle of the master's attempts to
# recover. None of them may leave it stuck.
version: 1
name: A flapping link
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  down-time: 300 ms
  up-time: 30 ms
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: link-flap, down: $down-time, up: $up-time}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - sleep: 1 s
  # It ends with a whole break, so that the master's last recovery comes after it.
  - fault: {device: encoder, kind: link-down}
  - clear: {device: encoder, kind: link-flap}
  - sleep: $down-time
  - sleep: $reaction-time
  - clear: {device: encoder}
  - do: $recover
  - do: $prove-watching
