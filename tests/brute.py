"""A plain brute force that shares no code with the package. A graph is {v: set of U nodes}."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import permutations
from math import prod

from hypothesis import strategies


def graphs(most_V=5, most_U=7, least_degree=0):
    """A hypothesis strategy for small graphs."""
    fork = strategies.sets(strategies.integers(0, most_U - 1), min_size=least_degree, max_size=5)
    forks = strategies.lists(fork, min_size=1, max_size=most_V)
    return forks.map(lambda found: {f"v{i}": sorted(fork) for i, fork in enumerate(found)})


def paths(graph, counting="forks"):
    """Each admissible path as (order, [(d_k, n_k)], probability)."""
    if not graph:
        return [((), [], Fraction(1))]
    forks = {v: frozenset(fork) for v, fork in graph.items()}
    least = min(map(len, forks.values()))
    racing = {v: fork for v, fork in forks.items() if len(fork) == least}
    copies = Counter(racing.values())
    n = len(copies) if counting == "forks" else len(racing)
    found = []
    for v, fork in racing.items():
        chance = Fraction(1, n * (copies[fork] if counting == "forks" else 1))
        rest = {w: other - fork for w, other in forks.items() if w != v}
        for order, steps, probability in paths(rest, counting):
            found.append(((v, *order), [(least, n), *steps], chance * probability))
    return found


def leading(steps):
    """The n_k of the steps of degree d*."""
    top = max(d for d, _ in steps)
    return [n for d, n in steps if d == top] if top else []


def average(graph, function, counting="forks"):
    """The mean over paths of a function of the leading n_k."""
    return sum(p * function(leading(steps)) for _, steps, p in paths(graph, counting))


def mean(rates):
    return sum(Fraction(1, n) for n in rates)


def second_moment(rates):
    return mean(rates) ** 2 + sum(Fraction(1, n * n) for n in rates)


def laplace(s):
    return lambda rates: prod(Fraction(n) / (n + s) for n in rates)


def best_order(graph):
    """The least, over all orders of V, of the most neighbours that a node has left at its turn."""

    def worst(order):
        gone, most = set(), 0
        for v in order:
            most = max(most, len(set(graph[v]) - gone))
            gone |= set(graph[v])
        return most

    return min(map(worst, permutations(graph)))


def transform(graph, d_star, s, counting="forks"):
    """E[e^(−sS)] by first-step analysis on the set of U nodes that are left.

    It knows nothing of components, clusters or symmetry, and reaches some twenty forks.
    """
    forks = [frozenset(fork) for fork in graph.values()]

    @cache
    def value(left):
        rests = [rest for fork in forks if (rest := fork & left)]
        if not rests:
            return Fraction(1)
        smallest = min(rests, key=len)
        if len(smallest) < d_star:
            return value(left - smallest)
        racing = [rest for rest in rests if len(rest) == d_star]
        racing = set(racing) if counting == "forks" else racing
        return sum(value(left - rest) for rest in racing) / (len(racing) + s)

    return value(frozenset().union(*forks))
