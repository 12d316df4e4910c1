# Its EEPROM reads FFFFh throughout, so identity and mailbox sizes are nonsense, and it stays in
# INIT.
version: 1
name: An encoder with a blank SII
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: blank-sii}
  - do: $power-up
  - do: $report-failed-start
  - do: $replace-encoder
