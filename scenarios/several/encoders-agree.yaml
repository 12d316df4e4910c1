# They differ in resolution and in their errors, and wrap in different cycles. None of that is a
# disagreement.
version: 1
name: Two sound encoders over the end of their range
tags: [ethercat, acuro, sendix, several, tolerance]
bench: [../benches/twins.yaml, ../benches/master.yaml]
steps:
  - do: $cross-the-wrap
  - expect: {device: reference, cycling: true, within: $reaction-time}
  - do: $prove-watching
