"""What every other part needs from the machine that it runs on. This is the lowest layer.

- `cache` keeps compiled kernels on disk.
- `compiled` has the decorators that make kernels, and counts the time spent compiling.
- `simd` lets kernels hold several integers in one value.
- `work` counts what a run does, `clocks` read that or the time, and `budget` says by one of them when to stop.
- `progress` and `monitor` report on a run, and handle Ctrl-C with the help of `signals`.
- `memory` says how much memory is left.
- `moved` keeps public names importable from where an earlier release had them.
"""

__version__ = "0.8.0"
