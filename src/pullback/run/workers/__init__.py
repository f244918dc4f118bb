"""Do many trials, on this machine or on Dask.

Start with `pool.py`, which hands trials to worker processes. `processes.py` starts those,
`worker.py` is their main loop, and `tasks.py` has the functions that they call. `cluster.py`
does the same on Dask, and `shipped.py` makes a worker import the very code that was planned.
"""
