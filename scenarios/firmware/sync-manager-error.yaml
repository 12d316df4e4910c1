# It falls to PREOP with the emergency A001h, and refuses SAFEOP until the cause has gone.
version: 1
name: A Sendix rejects its SyncManager
tags: [ethercat, sendix, firmware]
bench: [../benches/sendix.yaml, ../benches/master.yaml]
steps:
  - do: $start-and-turn
  - fault: {device: encoder, kind: sync-manager-error}
  - expect: {that: $encoder-alarm, within: $reaction-time}
  - do: $stay-distrustful
  - clear: {device: encoder}
  - do: $recover
