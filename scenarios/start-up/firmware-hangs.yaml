# The slave controller answers, but nothing behind it does. The master must not wait for ever.
version: 1
name: Firmware that does not start
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: no-boot}
  - do: $power-up
  - do: $report-failed-start
  - clear: {device: encoder}
  - do: $recover
  - do: $prove-watching
