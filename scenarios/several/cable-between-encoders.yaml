# The first closes the loop, so frames still come back, with a lower working counter. The master
# must keep the first one running.
version: 1
name: The cable between two encoders is pulled
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: link-down}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - expect: {device: reference, cycling: true, for: $quiet-time}
  - expect: {device: reference, state: op}
  - clear: {device: encoder}
  - do: $recover
  - do: $stay-quiet
  # Once more, for a master that tells the two apart.
  - fault: {device: encoder, kind: link-down}
  - expect: {that: $reference-alarm, never: $quiet-time, optional: true}
  - expect: {that: $encoder-alarm, within: $reaction-time}
