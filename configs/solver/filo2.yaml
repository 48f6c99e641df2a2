# FILO2, which you build yourself. It cannot keep fixed edges. See docs/solvers.md.
filo2:
  _target_: reopt_gnn.solvers.outside.program.filo2
  binary: ${oc.env:FILO2,filo2}
  iterations_per_second: 2000 # FILO2 has no time limit; this turns seconds into iterations.
