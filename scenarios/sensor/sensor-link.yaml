# It falls to SAFEOP with the vendor's status code 8104h, and refuses OP until the link is back.
version: 1
name: An ACURO loses the link to its sensor
tags: [ethercat, acuro, sensor]
bench: [../benches/acuro.yaml, ../benches/master.yaml]
steps:
  - do: $start
  - do: $stay-quiet
  - fault: {device: encoder, kind: sensor-link}
  - expect: {that: $encoder-alarm, within: $diagnosis-time}
  - do: $stay-distrustful
  - clear: {device: encoder}
  - do: $recover
