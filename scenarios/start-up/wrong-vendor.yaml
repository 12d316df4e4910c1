# Each vendor numbers its products for itself, so the product code alone says nothing.
version: 1
name: Another vendor's node with the same product code
tags: [canopen, eb360, eam580rs, start-up]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: wrong-identity, vendor-id: 0x1234}
  - do: $power-up
  - do: $node-is-not-started
  - do: $node-is-repaired
