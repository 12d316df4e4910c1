# A switch in the line hands back old frames. A master that does not check a frame's index takes an
# old position for the newest.
version: 1
name: Frames that come late or twice
tags: [ethercat, acuro, sendix, cabling, tolerance]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: delay-frames, only: cyclic, by: 20 ms, count: 1}
  - fault: {device: encoder, kind: repeat-frames, by: 20 ms}
  - do: $stay-quiet
  - clear: {device: encoder}
  - do: $prove-watching
