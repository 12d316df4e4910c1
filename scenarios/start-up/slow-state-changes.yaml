# Real firmware needs time for each step. A master must poll AL status, and not read it once.
version: 1
name: An encoder that is slow to change state
tags: [ethercat, acuro, sendix, start-up, tolerance]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  delay: 800 ms
steps:
  - fault: {device: encoder, kind: slow-state-change, by: $delay}
  - do: $power-up
  - do: $start
  - do: $prove-watching
