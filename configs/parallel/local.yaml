address: null
workers: -1 # Processes that label days and measure regret; -1 is one for each core.
evaluation_workers: 1 # More would disturb each other's times. With evaluation.iterations, use -1.
threads: 1 # Of torch, in training. Batches this small gain little from more.
