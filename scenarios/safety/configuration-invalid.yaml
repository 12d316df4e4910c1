# 13FEh reads 0, so there will be no SRDO, and no emergency says so. The master may read the flag
# back, or notice that the first SRDO does not come.
version: 1
name: The safety configuration does not become valid
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - fault: {device: encoder, kind: invalid-configuration}
  - do: $power-up
  - do: $node-is-reported
  - expect: {not: $encoder-recovered, within: $diagnosis-time}
  - do: $node-is-repaired
