# The master must find it again behind the first, set it up, and use both.
version: 1
name: The second of two encoders loses power
tags: [ethercat, acuro, sendix, several]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - do: $start
  - do: $stay-quiet
  - do: $cycle-power
  - do: $recover
  - expect: {device: reference, cycling: true, within: $recovery-time}
  - do: $prove-watching
