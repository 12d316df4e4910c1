# A spare part with another product code has another resolution. It must not reach OP.
version: 1
name: Another encoder than the project has
tags: [ethercat, acuro, sendix, start-up]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: wrong-identity}
  - do: $power-up
  - do: $refuse-to-start
  - do: $replace-encoder
