"""Where sweeps run: on threads, or on Dask."""
