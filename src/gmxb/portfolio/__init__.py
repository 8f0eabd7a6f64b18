"""Many policies on shared scenarios: a whole book, from its file to its value, Greeks and capital."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
