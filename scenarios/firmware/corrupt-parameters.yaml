# It refuses SAFEOP with the vendor's status code 8101h, and sends no emergency.
version: 1
name: An ACURO with corrupt parameters
tags: [ethercat, acuro, firmware]
bench: [../benches/acuro.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: corrupt-store}
  - do: $power-up
  - do: $report-failed-start
  - do: $replace-encoder
