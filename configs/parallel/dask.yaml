# Labelling and evaluation on a Dask cluster; needs the extra `dask`. See docs/research.md.
address: ${oc.env:DASK_SCHEDULER_ADDRESS,'tcp://127.0.0.1:8786'}
workers: -1
evaluation_workers: -1
threads: 1
