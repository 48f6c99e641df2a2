threshold: null # Chosen on validation days.
release: 0.3
focus: 4.0
past_starts: true
