"""`pathround compile`: fills the cache of compiled kernels, for an image that is later read-only."""

import time

from pathround.cli import terminal
from pathround.cli.flags import Json


def command(*, as_json: Json) -> None:
    """Compile every kernel into the cache.

    Run it while an image is built. A later process loads the kernels without compiling or writing anything, if it has
    the same paths, the same NUMBA_CACHE_DIR and the same kind of processor. NUMBA_CPU_NAME=x86-64-v3, set both times,
    makes one cache serve all processors of that level.
    """
    from pathround.api.compiling import compile_kernels
    from pathround.report.text import line
    from pathround.runtime import __version__

    start = time.monotonic()
    folder = compile_kernels()
    seconds = time.monotonic() - start
    if as_json:
        terminal.print_json({"cache": str(folder), "seconds": round(seconds, 3), "version": __version__})
    else:
        terminal.say([line("Compiled", f"Every kernel is in the cache, under {folder} ({seconds:.0f} s).")])
