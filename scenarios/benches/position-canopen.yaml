# What position.yaml needs for a CANopen encoder.
version: 1
parameters:
  position-turns: 262144 # after which the count wraps: 2^32 / 6001h, unless 6002h is set
  position-runs: $node-runs
  position-switch-off: $node-loses-power
  position-switch-on:
    - sleep: $off-time
    - power: {device: encoder, state: on}
    - do: $node-recovers
