"""Do many trials, on this machine or on Dask."""
