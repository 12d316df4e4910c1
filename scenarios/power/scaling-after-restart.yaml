# The encoder forgets what was not stored, whether it loses power or its firmware restarts.
# Afterwards the same angle must give the same position. The shaft stands, so that a preset to a
# fixed value is right too.
version: 1
name: Scaling and preset after a restart
tags: [ethercat, acuro, sendix, power, scaling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
virtual-master: {start-up-list: scaling}
steps:
  - set: {position: 10.25 rev}
  - do: $power-up
  - do: $start
  - do: $stay-quiet
  - do: $cycle-power
  - do: $recover
  - expect: {device: encoder, position-kept: true, within: $reaction-time}
  - do: $stay-quiet
  - fault: {device: encoder, kind: watchdog-reset}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $recover
  - expect: {device: encoder, position-kept: true, within: $reaction-time}
