# The master must report each loss, and recover from each: nothing may be used up by the first.
version: 1
name: A cable that is pulled again and again
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  times: 4
steps:
  - do: $start-and-turn
  - repeat:
      times: $times
      steps:
        - fault: {device: encoder, kind: link-down}
        - expect: {that: $encoder-alarm, within: $reaction-time}
        - clear: {device: encoder}
        - do: $recover
