threshold: 0.5
release: 0.0
chain_load: 1.0
past_starts: false
share: null
hold: false
