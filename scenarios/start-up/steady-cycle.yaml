# No fault until the end: the start-up gives the audit nothing to find, and the cycle is the
# project's.
version: 1
name: A clean start and a steady cycle
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  cycle-time: 1 ms
steps:
  - do: $start-and-turn
  - expect: {cycle: $cycle-time, within: $quiet-time}
  - expect: {finding: none}
  - do: $prove-watching
