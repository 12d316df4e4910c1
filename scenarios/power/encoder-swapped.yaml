# While the power is off, the wrong spare part is put in. The master must check the identity at each
# start, and not only at the first.
version: 1
name: Another encoder comes back
tags: [ethercat, acuro, sendix, power]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - power: {device: encoder, state: off}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - fault: {device: encoder, kind: wrong-identity}
  - sleep: $off-time
  - power: {device: encoder, state: on}
  - do: $refuse-to-start
  - do: $replace-encoder
