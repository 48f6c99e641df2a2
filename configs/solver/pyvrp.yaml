pyvrp:
  _target_: reopt_gnn.solvers.pyvrp.PyVRP
  tuned: true
  contract: true
