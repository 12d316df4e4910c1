# What position.yaml needs for an EtherCAT encoder.
version: 1
parameters:
  position-turns: 4096 # after which the count wraps: 6002h / 6001h
  position-runs: $start
  position-switch-off:
    - power: {device: encoder, state: off}
    - expect: {that: $encoder-alarm, within: $reaction-time}
  position-switch-on:
    - sleep: $off-time
    - power: {device: encoder, state: on}
    - do: $recover
