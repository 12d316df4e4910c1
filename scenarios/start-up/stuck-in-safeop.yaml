# It shows no error, and its inputs and its working counter are right. The master must see OP before
# it uses the encoder.
version: 1
name: An encoder that never reaches OP
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: slow-state-change, state: op, by: 1 h}
  - do: $power-up
  - wait: {device: encoder, hit: slow-state-change, within: $start-time, meanwhile: $acknowledge}
  - do: $report-failed-start
  - do: $replace-encoder
