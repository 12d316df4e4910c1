# The encoder reports a position error, but that alone does not stop its SRDOs. The alarm stays in
# 6503h after the emergency.
version: 1
name: An alarm while the SRDOs go on
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: alarm, which: position-error-1}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $stay-distrustful
