"""Exact formulas for the transition time of a random-access network on a bipartite graph.

The model and its theorems are those of Borst, den Hollander, Nardi and Sfragara, "Wireless
random-access networks with bipartite interference graphs". Start from :func:`analyze`.

>>> import symbolic_transition as st
>>> a = st.analyze(st.graphs.paper_example())
>>> a.d_star, a.clock.mean()
(2, 3/2)
"""

import lazy_loader as _lazy_loader

__version__ = "0.3.0"

# The public names stand in __init__.pyi, where editors and type checkers see them. Each loads on
# first use, so that `--help` does not wait for sympy and no extra is needed early.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
__all__.remove("strategies")  # it needs an extra, and `import *` must not
