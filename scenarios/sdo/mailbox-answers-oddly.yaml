# The master must wait for each answer. Answers without a size are not tried: unlike CANopen, CoE is
# not known to allow them.
version: 1
name: The encoder answers slowly
tags: [ethercat, acuro, sendix, sdo, tolerance]
bench: [../benches/ethercat.yaml, ../benches/master.yaml]
parameters:
  delay: $sdo-timeout
steps:
  - fault: {device: encoder, kind: sdo-delay, by: $delay}
  - do: $power-up
  - do: $start
  - do: $prove-watching
