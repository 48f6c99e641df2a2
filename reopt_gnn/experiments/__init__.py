"""Training runs, evaluation, benchmarks, tables and plots."""
