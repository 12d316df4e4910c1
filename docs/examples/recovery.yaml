# For 'encsim sweep --random': whatever has happened, the encoder must run again.
version: 1
name: The master recovers
timing: typical
devices:
  encoder: {model: hengstler-ac58}
steps:
  - wait: {output: "^ok", within: 10 s}
  - move: {speed: 600 rpm}
  # The faults go here.
  - expect: {state: op, within: 5 s}
  - expect: {cycling: true, within: 5 s}
