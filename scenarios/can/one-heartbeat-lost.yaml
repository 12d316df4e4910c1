# A consumer time of more than two periods rides through this.
version: 1
name: One heartbeat is lost
tags: [canopen, eb360, eam580rs, can, tolerance]
bench: [../benches/canopen.yaml, ../benches/master.yaml, ../benches/canopen-steps.yaml]
steps:
  - do: $node-turns
  - fault: {device: encoder, kind: lost-heartbeat, count: 1}
  - wait: {device: encoder, hit: lost-heartbeat, within: $diagnosis-time}
  - do: $node-is-quiet
  - do: $node-is-still-watched
