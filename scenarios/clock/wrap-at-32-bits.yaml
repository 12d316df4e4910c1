# The ACURO's system time has 32 bits, and wraps every 4.29 s. That is no step of the clock, and a
# SYNC0 start that is worked out afterwards must still lie just ahead.
version: 1
name: The 32-bit clock wraps
tags: [ethercat, acuro, clock, dc, tolerance]
bench: [../benches/acuro.yaml, ../benches/master.yaml]
virtual-master: {sync: dc}
steps:
  - expect: {device: encoder, write-register: 09A0h, within: $start-time, meanwhile: $acknowledge}
  - do: $start-and-turn
  - expect: {that: $alarm, never: 4.3 s}
  - do: $cycle-power
  - expect: {device: encoder, write-register: 09A0h, within: $recovery-time, meanwhile: $acknowledge}
  - do: $recover
  - expect: {finding: none}
  - do: $prove-watching
