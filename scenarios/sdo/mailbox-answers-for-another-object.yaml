# A master that does not compare the index takes one object's value for another's.
version: 1
name: The encoder answers for another object
tags: [ethercat, acuro, sendix, sdo]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: sdo-wrong-index}
  - do: $power-up
  - do: $refuse-to-start
  - do: $replace-encoder
