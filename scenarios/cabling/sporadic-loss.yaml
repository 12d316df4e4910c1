# Interference takes single frames. A master that counts losses in all, and not in a row, trips.
version: 1
name: One frame in twenty is lost
tags: [ethercat, acuro, sendix, cabling, tolerance]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  quiet-times: 4  # long enough for a slow cycle to lose ten frames in all
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: drop-frames, probability: 5 %, direction: return}
  - repeat: {times: $quiet-times, steps: [do: $stay-quiet]}
  - do: $prove-watching
