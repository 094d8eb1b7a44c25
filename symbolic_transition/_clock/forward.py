"""The law of a state with very many after it, by following probability from the start.

If moves of rates n_i lead from the states i to one that is left at rate n, the chances of being in
them at time t obey p′ = Σ n_i·p_i − n·p. The chance of having finished is the law. Each p holds
only the rates met on the way. These mostly lie close together, which keeps its numbers short.
"""

from functools import cache
from typing import Any

from .._base.budget import Meter
from .._greedy.step import set_bits
from .chain import Unfolded, unfolded
from .digits import Layout
from .expsum import ExpSum
from .plan import Plan

Cost = tuple[float, float]  # the work for one state, and the bytes that its chance takes

# Outside these limits the backward recursion is faster.
_FEWEST_STATES = 300
_MOST_PRODUCTS = 0.5  # for each state of the plan
_MOST_WORK = 1000  # the same, in the units of the budget

_SHARES = 0.9, 0.99, 0.999, 1  # of the states, whose span and depth each layout covers
_LONGEST_WAIT = 20  # chances that wait to be summed: one late sum suits the cache, but holds memory


def cdf(plan: Plan, start: int, meter: Meter) -> ExpSum | None:
    """The distribution function of a state, or ``None`` if this way does not suit it."""
    states = plan.reached([start])
    if len(states) < _FEWEST_STATES:
        return None
    chain = unfolded(plan, states, _MOST_PRODUCTS * len(states), meter)
    if chain is None:
        return None
    top = max(sum(chain.moves[state][1::2]) for state in chain.order)
    meter.borrow(len(chain.moves) * (150 + top / 4))
    met, depths = _survey(chain)
    spans = [rates.bit_length() - (rates & -rates).bit_length() for rates in met]
    ranked_spans, ranked_depths = sorted(spans), sorted(depths)
    ranks = [int(share * (len(spans) - 1)) for share in _SHARES]
    ladder = [Layout(ranked_spans[i], ranked_depths[i], top) for i in ranks]
    fitting = cache(
        lambda span, depth: next(g for g in ladder if span <= g.span and depth <= g.depth)
    )
    layouts, cost = list(map(fitting, spans, depths)), cache(_cost)
    costs = [
        cost(len(chain.moves[state]) // 2, rates.bit_count(), depth, layout)
        for state, rates, depth, layout in zip(chain.order, met, depths, layouts, strict=True)
    ]
    total_work = sum(work for work, _ in costs)
    if total_work > _MOST_WORK * len(states):
        return None
    meter.foresee(total_work)
    return _flow(chain, met, layouts, costs, meter)


def _survey(chain: Unfolded) -> tuple[list[int], list[int]]:
    """For each state in order, the rates met on the way as a mask, and the most states passed."""
    rates_before, depth_before = [0] * len(chain.moves), [0] * len(chain.moves)
    met, depths = [], []
    for state in chain.order:
        moves = chain.moves[state]
        rates, depth = rates_before[state] | 1 << sum(moves[1::2]), depth_before[state] + 1
        met.append(rates)
        depths.append(depth)
        for after in moves[::2]:
            rates_before[after] |= rates
            if depth_before[after] < depth:
                depth_before[after] = depth
    return met, depths


def _cost(moves: int, rates: int, depth: int, layout: Layout) -> Cost:
    bits = layout.width * depth / 2  # for each rate
    adding = 1.5 + layout.top / 200 + rates * (0.2 + bits / 6000)
    dividing = rates * (1 + bits * layout.width / 1e6)
    return 12 + moves * adding + dividing, 300 + 8 * layout.top + rates * (60 + bits / 6)


def _flow(
    chain: Unfolded, met: list[int], layouts: list[Layout], costs: list[Cost], meter: Meter
) -> ExpSum:
    """Pass each state's chance on to those that follow it."""
    listed = cache(set_bits)
    mean_size = sum(size for _, size in costs) / len(costs)
    inflows: dict[Layout, dict[int, list[Any]]] = {layout: {} for layout in layouts}
    for state, rates_met, layout, (work, _) in zip(chain.order, met, layouts, costs, strict=True):
        meter.spend(work)
        meter.borrow(sum(map(len, inflows.values())) * mean_size)
        given = None
        for source, waiting in inflows.items():
            if state in waiting:
                more = layout.converted(_total(waiting.pop(state)), source)
                given = more if given is None else given + more
        moves, inflow = chain.moves[state], inflows[layout]
        n = sum(moves[1::2])
        if given is None:
            chance = layout.decaying(n)
        else:
            chance = layout.solved(given, n, listed(rates_met ^ 1 << n))
        for after, rate in zip(moves[::2], moves[1::2], strict=True):
            terms = inflow.get(after)
            if terms is None:
                inflow[after] = [chance, rate]
            elif len(terms) < 2 * _LONGEST_WAIT:
                terms += chance, rate
            else:
                inflow[after] = [_total(terms), 1, chance, rate]
    return layout.unpacked(chance)


def _total(terms: list[Any]) -> Any:
    """The sum over a list of chance, rate, chance, rate, ..., with one product for each rate."""
    sums: dict[int, Any] = {}
    for chance, rate in zip(terms[::2], terms[1::2], strict=True):
        sums[rate] = sums[rate] + chance if rate in sums else chance
    total = sums.pop(1, None)
    for rate, part in sums.items():
        total = part * rate if total is None else total + part * rate
    return total
