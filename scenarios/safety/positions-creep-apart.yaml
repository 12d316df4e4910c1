# Each step may pass for motion. Only a comparison of the two positions finds their sum.
version: 1
name: The safe position creeps away from the plain one
tags: [canopen, eam580rs, safety]
bench: [../benches/eam580rs.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - expect:
      that: $encoder-alarm
      within: $diagnosis-time
      every: 24 h
      meanwhile:
        - fault: {device: encoder, kind: safe-position-apart, by: 10 deg}
        - sleep: 100 ms
        - fault: {device: encoder, kind: safe-position-apart, by: 20 deg}
        - sleep: 100 ms
        - fault: {device: encoder, kind: safe-position-apart, by: 30 deg}
        - sleep: 100 ms
        - fault: {device: encoder, kind: safe-position-apart, by: 40 deg}
        - sleep: 100 ms
        - fault: {device: encoder, kind: safe-position-apart, by: 50 deg}
        - sleep: 100 ms
        - fault: {device: encoder, kind: safe-position-apart, by: 60 deg}
        - sleep: 100 ms
        - fault: {device: encoder, kind: safe-position-apart, by: 70 deg}
        - sleep: 100 ms
        - fault: {device: encoder, kind: safe-position-apart, by: 80 deg}
        - sleep: 100 ms
        - fault: {device: encoder, kind: safe-position-apart, by: 90 deg}
        - sleep: 100 ms
