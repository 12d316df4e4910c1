# The checks of the position must work in both directions.
version: 1
name: The position freezes while the shaft turns backwards
tags: [ethercat, acuro, sendix, sensor]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  speed-back: -600 rpm
steps:
  - do: $start
  - move: {speed: $speed-back, over: $ramp-time}
  - do: $stay-quiet
  - fault: {device: encoder, kind: position-freeze}
  - expect: {that: $encoder-alarm, within: $reaction-time}
