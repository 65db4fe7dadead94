"""The clock, progress, and the compiling of kernels."""

__version__ = "0.2.0"
