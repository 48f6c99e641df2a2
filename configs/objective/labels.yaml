# Only on labels: did an edge stay in the day's plan? This is the default.
