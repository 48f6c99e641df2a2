"""The CVRP itself: instances, solutions, the checker, scenarios and a generator."""
