# It sends no emergency for that. The master learns of it only by reading 6505h or the temperature.
version: 1
name: An ACURO runs hot
tags: [ethercat, acuro, sensor]
bench: [../benches/acuro.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - do: $show-no-warning
  - fault: {device: encoder, kind: heat}
  - expect: {that: $encoder-warning, within: $diagnosis-time}
