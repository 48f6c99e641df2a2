"""Gap against wall time, for our methods and their peers. See docs/benchmarks.md."""
