# The master finds an empty line. It must say so, and keep looking.
version: 1
name: A cable that is plugged in after the start
tags: [ethercat, acuro, sendix, cabling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: link-down}
  - do: $power-up
  - do: $report-failed-start
  - clear: {device: encoder}
  - do: $start
  - do: $prove-watching
