# A drive and an encoder on one shaft, in the example line. For your own line, give --eni, and
# --device with slave=N for the names drive and encoder, both with shaft=axis.
version: 1
eni: ../line/example-line.xml
shafts:
  axis: {start: -10 rev}
devices:
  drive: {slave: 4, shaft: axis, counts: 1048576}
  encoder: {slave: 5, shaft: axis}
parameters:
  # The steps that make the program turn its axis, if it does not do so by itself.
  command-motion: []
  # It turns forwards, in counts a second.
  in-motion: {device: drive, object: "606Ch", above: 1000000}
  drive-enabled: {device: drive, object: "6041h", equals: 0x1237}  # and it follows its target

  start-axis:
    - do: $start
    - do: $command-motion
    - wait: {that: $drive-enabled, within: $start-time}
    - wait: {that: $in-motion, within: $start-time}
    - expect: {not: $alarm, within: $reaction-time}

  # For --virtual alone.
  virtual-speed: 600 rpm
virtual-master: {drive-speed: $virtual-speed}
