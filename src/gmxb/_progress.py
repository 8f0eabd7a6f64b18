"""Progress of long calls: a bar on a terminal, and nothing in logs and notebooks."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# A call that ends sooner than this never shows a bar.
_DELAY_SECONDS = 1.0


@contextmanager
def progress(total: int, description: str, *, unit: str = "paths") -> Iterator[Callable[[int], object]]:
    """Yield a function to call with each amount of work done, out of `total`. The bar is erased at the end."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda done: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=description, unit=f" {unit}", delay=_DELAY_SECONDS, leave=False) as bar:
        yield bar.update
