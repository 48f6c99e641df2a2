workers: -1 # Processes that label days; -1 is one for each core.
threads: 1 # Of torch, in training. Batches this small gain little from more.
