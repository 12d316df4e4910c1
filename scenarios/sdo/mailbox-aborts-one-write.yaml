# All else of the start-up list is carried out. A master that overlooks the abort runs with the
# wrong scaling.
version: 1
name: The encoder aborts one write
tags: [ethercat, acuro, sendix, sdo, scaling]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
virtual-master: {start-up-list: scaling}
parameters:
  parameter: 6001h  # an object of your start-up list
steps:
  - fault: {device: encoder, kind: sdo-abort, only: writes, object: $parameter}
  - do: $power-up
  - do: $refuse-to-start
  - do: $replace-encoder
