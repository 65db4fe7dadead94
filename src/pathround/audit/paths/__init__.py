"""The kernels that label and judge all shortest paths from a few sources."""
