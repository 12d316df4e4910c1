# Both are allowed. The master must wait, and take the size from the object's type.
version: 1
name: The node answers slowly and without sizes
tags: [canopen, eb360, eam580rs, sdo, tolerance]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  delay: $sdo-timeout
steps:
  - fault: {device: encoder, kind: sdo-delay, by: $delay}
  - fault: {device: encoder, kind: sdo-no-size}
  - do: $power-up
  - do: $node-runs
  - do: $node-is-still-watched
