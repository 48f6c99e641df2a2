"""Gap against wall time: see docs/benchmarks.md, or --help."""

if __name__ == "__main__":
    # Imported here, or the new processes in which imports are timed would have done them already.
    from reopt_gnn.benchmark.command import main
    from reopt_gnn.experiments.run.scripting import script

    script(main)()
