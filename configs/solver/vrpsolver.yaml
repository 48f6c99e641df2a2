# Needs the extra `exact`, and seconds or minutes in evaluation.time_limit.
vrpsolver:
  _target_: reopt_gnn.solvers.exact.VRPSolver
  heuristic_share: 0.05
  max_heuristic_seconds: 2.0
