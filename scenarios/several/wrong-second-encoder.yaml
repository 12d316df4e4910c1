# The master must check the identity of each.
version: 1
name: The second of two encoders is another model
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - fault: {device: encoder, kind: wrong-identity}
  - do: $power-up
  - do: $refuse-to-start
  - do: $replace-encoder
