"""Causal discovery in Hawkes processes by minimum description length.

The names in __init__.pyi are the public library. They are imported on first use, so that commands start quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
