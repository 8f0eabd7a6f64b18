"""Every table of the five works: printed, computed and corrected, and a way to test your own numbers against it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
