"""The routing problem: instances, days, solutions, the checker, scenarios and a generator."""
