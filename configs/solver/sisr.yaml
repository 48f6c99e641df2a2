sisr:
  _target_: reopt_gnn.solvers.sisr.SISR
