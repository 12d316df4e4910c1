# The right node-ID answers, but 1018h shows another product. It must not be started.
version: 1
name: Another node than the project has
tags: [canopen, eb360, eam580rs, start-up]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: wrong-identity}
  - do: $power-up
  - do: $node-is-not-started
  - do: $node-is-repaired
