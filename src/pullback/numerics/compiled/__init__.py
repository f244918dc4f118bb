"""The few inner loops that numba compiles, each beside a NumPy twin that does the same job."""
