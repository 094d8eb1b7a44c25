"""The symbols in which every formula is written.

``x``, the variable of a law, and ``p`` are real. The others are positive. ``g`` is the activation
rate B·(γ_U r)^β of the frozen chain. ``Q`` is the queue in an activation function, and ``p`` the
chance of an edge in a random graph. ``n``, ``m``, ``d`` and ``k`` are positive integers, for the
sizes and degrees of families.
"""

from sympy import Symbol as _Symbol

__all__ = ["B", "Q", "beta", "c", "d", "g", "gamma_U", "k", "m", "n", "p", "r", "rho_U", "x"]

B = _Symbol("B", positive=True)
beta = _Symbol("beta", positive=True)
c = _Symbol("c", positive=True)
rho_U = _Symbol("rho_U", positive=True)
gamma_U = _Symbol("gamma_U", positive=True)
r = _Symbol("r", positive=True)
g = _Symbol("g", positive=True)
Q = _Symbol("Q", positive=True)
p = _Symbol("p", real=True)
x = _Symbol("x", real=True)

n, m, d, k = (_Symbol(name, positive=True, integer=True) for name in "nmdk")
