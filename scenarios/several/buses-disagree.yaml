# Its SRDOs are well formed, and its two positions agree. Only the encoder on the other bus shows
# the drift.
version: 1
name: A safety encoder drifts from an EtherCAT encoder
tags: [ethercat, canopen, several]
bench: [../benches/both-buses.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
parameters:
  drift: 30 rpm
steps:
  - wait: {state: op, within: $start-time, meanwhile: $acknowledge}
  - do: $node-turns
  - fault: {device: encoder, kind: position-drift, by: $drift}
  - expect: {that: $alarm, within: $diagnosis-time}
