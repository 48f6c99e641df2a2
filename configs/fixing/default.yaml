threshold: null # Chosen on validation days.
release: 0.3
chain_load: null # The solver's own: 0.3 for SISR, else 1.
past_starts: true
share: null # Of the old edges, in place of a threshold.
hold: false # With true, SISR also pays a price for breaking likely edges.
