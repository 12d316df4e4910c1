# What the library assumes of a master. Override any of it with --set, or with a --bench file.
version: 1
timing: $timing
parameters:
  timing: typical       # how long the encoders take to respond: instant, typical or slow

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

  # How it shows that its first start is done. Leave it empty if it shows only a recovery.
  ready: $encoder-recovered

  # The steps with which an operator acknowledges, such as {expect: {command: ./ask-plc reset}}.
  acknowledge: []

  start-time: 10 s      # from its start until the encoder runs
  give-up-time: 15 s    # until it reports a start-up that cannot succeed
  reaction-time: 500 ms # for a fault that shows in the cyclic data
  safety-time: 100 ms   # for a fault of an SRDO
  diagnosis-time: 3 s   # for a fault that it has to ask for, or that builds up
  recovery-time: 10 s   # from the end of a fault until the encoder runs again
  quiet-time: 1 s       # how long it must show no alarm, or keep a state
  sdo-timeout: 80 ms    # it waits at least so long for the answer to an SDO
  off-time: 200 ms      # how long a power cycle keeps the encoder off

  tolerated-frames: 9   # lost in a row
  fatal-frames: 10

  # The motion during a fault. The master must take it for plausible.
  speed: 600 rpm
  ramp-time: 500 ms

  # Where the position wraps is in the shaft's way if the master's preset is near 0, or absent.
  wrap-start: -5 rev    # the shaft's position at the start
  travel-time: 500 ms   # at 600 rpm, to each side of it

  # The steps that the EtherCAT scenarios share. A level is set from the master's start, a latched
  # alarm waits for an acknowledge, and a master that is left on the cable may still show what it
  # saw in the scenario before. So each list looks at the wire first.
  start:
    - wait: {state: op, within: $start-time, meanwhile: $acknowledge}
    - expect: {that: $ready, within: $start-time, meanwhile: $acknowledge, optional: true}
    - expect: {not: $alarm, within: $start-time, meanwhile: $acknowledge}
    - expect: {device: encoder, cycling: true, within: $start-time}

  stay-quiet:
    - expect: {that: $alarm, never: $quiet-time}
    - expect: {device: encoder, cycling: true, within: $reaction-time}
    - expect: {state: op}

  start-and-turn:
    - do: $start
    - move: {speed: $speed, over: $ramp-time}
    - do: $stay-quiet

  # A warning that is there already would meet any expectation.
  show-no-warning:
    - expect: {not: $encoder-warning, within: $recovery-time, meanwhile: $acknowledge}
    - expect: {that: $encoder-warning, never: $quiet-time}

  # While a fault lasts, neither time nor an acknowledge may release the encoder.
  stay-distrustful:
    - expect: {not: $encoder-recovered, within: $reaction-time}
    - expect: {that: $encoder-recovered, never: $quiet-time, meanwhile: $acknowledge}

  recover:
    - wait: {state: op, within: $recovery-time, meanwhile: $acknowledge}
    - expect: {that: $encoder-recovered, within: $recovery-time, meanwhile: $acknowledge}
    - expect: {not: $alarm, within: $recovery-time, meanwhile: $acknowledge}
    - expect: {device: encoder, cycling: true, within: $recovery-time}
    - expect: {state: op, within: $recovery-time}
    - expect: {device: encoder, configured: true, within: $reaction-time}

  # A master that has stopped is quiet too. Only a real fault tells it from one that watches.
  prove-watching:
    - do: $stay-quiet
    - fault: {device: encoder, kind: link-down}
    - expect: {that: $encoder-alarm, within: $reaction-time}

  cycle-power:
    - power: {device: encoder, state: off}
    - expect: {that: $encoder-alarm, within: $reaction-time}
    - sleep: $off-time
    - power: {device: encoder, state: on}

  # The master may have started the encoder already, during the steps of `before`.
  power-up:
    - power: {device: encoder, state: off}
    - sleep: 1 ms
    - power: {device: encoder, state: on}

  # For an encoder that could reach OP, but must not.
  refuse-to-start:
    - expect: {device: encoder, state: op, never: $give-up-time, meanwhile: $acknowledge}
    - expect: {that: $encoder-alarm, within: $diagnosis-time}

  # For one that cannot.
  report-failed-start:
    - expect: {not: $encoder-recovered, within: $start-time}
    - expect: {that: $encoder-recovered, never: $give-up-time, meanwhile: $acknowledge}
    - expect: {that: $encoder-alarm, within: $diagnosis-time}

  # A master that has rightly refused an encoder must show that it takes a sound one.
  replace-encoder:
    - power: {device: encoder, state: off}
    - clear: {device: encoder}
    - sleep: $off-time
    - power: {device: encoder, state: on}
    - do: $recover
    - do: $prove-watching

  cross-the-wrap:
    - set: {position: $wrap-start}
    - do: $power-up
    - do: $start
    - move: {speed: 600 rpm, over: 500 ms}
    - expect: {that: $alarm, never: 500 ms}
    - expect: {that: $alarm, never: $travel-time}
    - move: {speed: -600 rpm, over: 1 s}
    - expect: {that: $alarm, never: 1500 ms}
    - expect: {that: $alarm, never: $travel-time}
    - expect: {that: $alarm, never: $travel-time}

  # For --virtual alone: with ignore or overreact, the built-in master is a bad one.
  virtual-faults: handle
virtual-master: {faults: $virtual-faults}
