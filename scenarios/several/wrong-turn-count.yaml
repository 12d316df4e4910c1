# After a power cycle the angle within the turn is right, but the count of turns is not. The master
# must compare the two before it uses the encoder again.
version: 1
name: One of two encoders wakes up a turn off
tags: [ethercat, acuro, sendix, several, multiturn]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - do: $start
  - do: $stay-quiet
  - power: {device: encoder, state: off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - fault: {device: encoder, kind: wrong-turn-count}
  - sleep: $off-time
  - power: {device: encoder, state: on}
  - expect: {not: $encoder-recovered, within: $reaction-time}
  - expect: {that: $encoder-recovered, never: $give-up-time, meanwhile: $acknowledge}
  # With the right count it must be taken again.
  - do: $replace-encoder
