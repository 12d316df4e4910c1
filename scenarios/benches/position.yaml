# What the scenarios in position/ assume of the position that the PLC's program computes.
version: 1
parameters:
  position:                   # the variable's name; without it, these scenarios are skipped
  position-type:              # of a Modbus register
  position-word-order:
  position-scale: 1 deg       # what 1 in the variable means
  position-tolerance: 0.5 deg
  position-lag: 100 ms        # how old the variable may be
  position-preset: 0 rev      # what the master sets a new encoder to, give or take 12 turns
  position-modulo:            # for a rotary axis, such as 360 deg
  position-range: $position-turns rev
  position-wrap: $position-range # leave it empty if the variable counts on beyond the range

  # So a count is near the shaft's position, with or without a preset.
  position-start:
    - set: {position: $position-preset}
    - do: $power-up
    - do: $position-runs

  # At rest, where a lag hides nothing.
  position-take-zero:
    - sleep: $position-lag
    - expect: {variable: $position, type: $position-type, word-order: $position-word-order,
               follows: shaft, scale: $position-scale, tolerance: $position-tolerance,
               modulo: [$position-modulo, $position-range], offset: auto, for: 100 ms}

  position-is-kept:
    - sleep: $position-lag
    - expect: {variable: $position, type: $position-type, word-order: $position-word-order,
               follows: shaft, scale: $position-scale, tolerance: $position-tolerance,
               modulo: [$position-modulo, $position-range], offset: kept, for: 100 ms}

  # Modulo the range, a signed and an unsigned number are the same.
  position-has-not-wrapped:
    - sleep: $position-lag
    - expect: {variable: $position, type: $position-type, word-order: $position-word-order,
               follows: shaft, scale: $position-scale, tolerance: $position-tolerance,
               modulo: $position-modulo, offset: kept, for: 100 ms}

  # A move of 30.3 turns takes 3.53 s, so this ends at rest.
  position-follows-the-move:
    - expect: {variable: $position, type: $position-type, word-order: $position-word-order,
               follows: shaft, scale: $position-scale, tolerance: $position-tolerance,
               modulo: [$position-modulo, $position-wrap], offset: kept, lag: $position-lag,
               for: 3600 ms}
    - do: $position-is-kept

  # 5.4 degrees in all. A lag of 100 ms hides 0.18 of them.
  position-follows-a-creep:
    - move: {speed: 0.3 rpm}
    - expect: {variable: $position, type: $position-type, word-order: $position-word-order,
               follows: shaft, scale: $position-scale, tolerance: $position-tolerance,
               modulo: $position-modulo, offset: kept, lag: $position-lag, for: 3 s}
