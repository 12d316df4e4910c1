# What the library assumes of a master. Override any of it with --set, or with a --bench file.
version: 1
parameters:
  # How the master shows what it has noticed. Any condition will do, such as
  # {command: ./ask-plc alarm} or {outputs: 0x10, data: "01"}.
  alarm: {output: "^alarm"}
  warning: {output: "^(warning|alarm)"}
  recovered: {output: "^ok"}

  # The same for each encoder, if the master tells them apart. An empty one is not checked.
  encoder-alarm: $alarm
  encoder-warning: $warning
  encoder-recovered: $recovered
  reference-alarm:
  reference-warning:
  reference-recovered: $recovered

  # The steps with which an operator acknowledges, such as {expect: {command: ./ask-plc reset}}.
  acknowledge: []

  start-time: 10 s      # from its start until the encoder runs
  give-up-time: 15 s    # until it reports a start-up that cannot succeed
  reaction-time: 500 ms # for a fault that shows in the cyclic data
  safety-time: 100 ms   # for a fault of an SRDO
  diagnosis-time: 3 s   # for a fault that it has to ask for, or that builds up
  recovery-time: 10 s   # from the end of a fault until the encoder runs again
  quiet-time: 1 s       # how long it must show no alarm, or keep a state

  tolerated-frames: 9   # lost in a row
  fatal-frames: 10

  # The motion during a fault. The master must take it for plausible.
  speed: 600 rpm
  ramp-time: 500 ms

  # The master starts the encoders, and shows that it uses them.
  start:
    - wait: {state: op, within: $start-time, meanwhile: $acknowledge}
    - expect: {that: $encoder-recovered, within: $start-time, meanwhile: $acknowledge}
    - expect: {not: $alarm, within: $start-time, meanwhile: $acknowledge}
  start-and-turn:
    - do: $start
    - move: {speed: $speed, over: $ramp-time}
    - expect: {that: $alarm, never: $quiet-time}

  # After a fault has ended, it uses them again.
  recover:
    - wait: {state: op, within: $recovery-time, meanwhile: $acknowledge}
    - expect: {that: $encoder-recovered, within: $recovery-time, meanwhile: $acknowledge}
    - expect: {not: $alarm, within: $recovery-time, meanwhile: $acknowledge}

  # A real fault proves that the master was still watching.
  prove-watching:
    - expect: {not: $alarm}
    - fault: {device: encoder, kind: link-down}
    - expect: {that: $encoder-alarm, within: $reaction-time}

  # For --virtual alone: with ignore or overreact, the built-in master is a bad one.
  virtual-faults: handle
virtual-master: {faults: $virtual-faults}
