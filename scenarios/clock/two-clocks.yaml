# No fault until the end. The second clock needs the time of the first again and again, and the
# audit finds it if that does not come.
version: 1
name: Two clocks stay together
tags: [ethercat, acuro, sendix, clock, dc, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
virtual-master: {sync: dc}
steps:
  - expect: {device: encoder, write-register: 09A0h, within: $start-time, meanwhile: $acknowledge}
  - do: $start-and-turn
  - expect: {finding: none, for: 2 s}
  - do: $prove-watching
