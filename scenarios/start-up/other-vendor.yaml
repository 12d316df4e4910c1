# A product code means nothing without its vendor. The encoder must not reach OP.
version: 1
name: An encoder of another vendor
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: wrong-identity, vendor-id: 0x1234}
  - do: $power-up
  - do: $refuse-to-start
  - do: $replace-encoder
