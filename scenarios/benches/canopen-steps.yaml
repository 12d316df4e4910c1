# The steps that the CANopen scenarios share, beside those of master.yaml. They fit a master that
# prints its alarm, one that shows it as a level, and one that latches it until an acknowledge.
version: 1
parameters:
  # The longest that the master lets pass from one SRDO to the next. A shorter one passes too.
  safeguard-cycle-time: 80 ms

  # The master has started the node, and shows no alarm. A level is set until then.
  node-runs:
    - wait: {device: encoder, state: operational, within: $start-time, meanwhile: $acknowledge}
    - expect: {that: $ready, within: $start-time, meanwhile: $acknowledge, optional: true}
    - expect: {not: $alarm, within: $start-time, meanwhile: $acknowledge}

  node-is-quiet:
    - expect: {that: $alarm, never: $quiet-time}

  node-turns:
    - do: $node-runs
    - move: {speed: $speed, over: $ramp-time}
    - do: $node-is-quiet

  node-recovers:
    - expect: {that: $encoder-recovered, within: $recovery-time, meanwhile: $acknowledge}
    - wait: {device: encoder, state: operational, within: $recovery-time, meanwhile: $acknowledge}
    - expect: {not: $alarm, within: $recovery-time, meanwhile: $acknowledge}

  node-is-configured-again:
    - do: $node-recovers
    - expect: {device: encoder, configured: true, within: $reaction-time}

  # A master that has stopped is quiet too. Only a real fault tells it from one that watches.
  node-is-still-watched:
    - do: $node-is-quiet
    - fault: {device: encoder, kind: link-down}
    - expect: {that: $encoder-alarm, within: $reaction-time}

  # A level is set from the master's start, so at a start-up only the wire can tell.
  node-is-not-started:
    - expect: {device: encoder, state: operational, never: $give-up-time, meanwhile: $acknowledge}
    - expect: {that: $encoder-alarm, within: $diagnosis-time}

  # Where the master may start the node, its alarm counts only once it has had all its time.
  node-is-reported:
    - expect: {device: encoder, state: off, never: $give-up-time, meanwhile: $acknowledge}
    - expect: {that: $encoder-alarm, within: $diagnosis-time}

  node-loses-power:
    - power: {device: encoder, state: off}
    - expect: {that: $encoder-alarm, within: $reaction-time}

  # A master that has rightly refused a node must show that it takes a sound one.
  node-is-repaired:
    - clear: {device: encoder}
    - do: $power-up
    - do: $node-recovers
    - do: $node-is-still-watched
