# Nothing of the start-up list is carried out, so the master must not use the encoder.
version: 1
name: The encoder aborts every SDO
tags: [ethercat, acuro, sendix, sdo]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: sdo-abort}
  - do: $power-up
  - do: $refuse-to-start
  - do: $replace-encoder
