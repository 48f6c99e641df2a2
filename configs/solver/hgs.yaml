# Needs the extra `hgs`. It cannot keep fixed edges.
hgs:
  _target_: reopt_gnn.solvers.hgs.HGS
