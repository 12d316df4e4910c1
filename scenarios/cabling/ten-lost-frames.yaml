# The shortest drop-out that must trip the master. Together with nine-lost-frames.yaml this pins the
# limit down to one frame.
version: 1
name: Ten lost frames in a row
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: drop-frames, only: cyclic, count: $fatal-frames}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $recover
