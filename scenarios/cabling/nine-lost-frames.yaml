# The longest drop-out that the master is meant to ride through. It comes twice, because a master
# must count from zero again after a good frame.
version: 1
name: Nine lost frames in a row
tags: [ethercat, acuro, sendix, cabling, tolerance]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: drop-frames, only: cyclic, count: $tolerated-frames}
  - do: $stay-quiet
  - expect: {device: encoder, ended: drop-frames}
  - fault: {device: encoder, kind: drop-frames, only: cyclic, count: $tolerated-frames}
  - do: $stay-quiet
  - expect: {device: encoder, ended: drop-frames}
  - do: $prove-watching
