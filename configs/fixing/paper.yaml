threshold: 0.5
release: 0.0
focus: 0.0
past_starts: false
