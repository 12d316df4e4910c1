# For a PLC program that switches relay 1 with input 1. See docs/guides/whole-line.md.
version: 1
name: A relay follows its input
tags: [ethercat, line]
eni: example-line.xml
virtual-master: {copy-inputs: true}
devices:
  inputs: {slave: 2}
  relays: {slave: 3}
steps:
  - wait: {device: relays, state: op, within: 20 s}
  - expect: {device: relays, object: "7000h:01", equals: 1, never: 100 ms}
  - set: {device: inputs, object: "6000h:01", value: 1}
  - expect: {device: relays, object: "7000h:01", equals: 1, within: 500 ms}
  - set: {device: inputs, object: "6000h:01", value: 0}
  - expect: {device: relays, object: "7000h:01", equals: 0, within: 500 ms}
