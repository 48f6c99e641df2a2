pyvrp:
  _target_: reopt_gnn.solvers.pyvrp_solver.PyVRP
  tuned: true
  contract: true
