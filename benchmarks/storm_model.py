"""E[S] from the Storm model checker in exact arithmetic, as a peer.

The chain's state is the set of nodes of U that are left. To be kind to Storm, the steps below d*
that come first are taken beforehand, later ones run in one fixed order and earn no reward, and
two forks are compared as twins only if they share d* nodes.
"""

import tempfile
from fractions import Fraction
from pathlib import Path

import stormpy


def core(forks: list[frozenset[int]], d_star: int) -> list[frozenset[int]]:
    """The distinct forks that are left when none is smaller than d*."""
    while gone := frozenset().union(*(fork for fork in forks if len(fork) < d_star)):
        forks = [fork - gone for fork in forks]
    return sorted(set(forks) - {frozenset()}, key=sorted)


def program(forks: list[frozenset[int]], d_star: int) -> str:
    """The chain in the PRISM language."""

    def count(nodes: frozenset[int]) -> str:
        return "(" + "+".join(f"on{u}" for u in sorted(nodes)) + ")"

    nodes = frozenset().union(*forks)
    settled = [f"({count(fork)}=0 | {count(fork)}>={d_star})" for fork in forks]
    commands = []
    for i, fork in enumerate(forks):
        update = " & ".join(f"(on{u}'=0)" for u in sorted(fork))
        first_unsettled = [f"!{settled[i]}", *settled[:i]]
        no_earlier_twin = [f"{count(fork ^ f)}>0" for f in forks[:i] if len(fork & f) >= d_star]
        for guard in first_unsettled, [f"{count(fork)}={d_star}", *no_earlier_twin, "racing"]:
            commands.append(f"[] {' & '.join(guard)} -> 1 : {update};")
    variables = [f"on{u} : [0..1] init 1;" for u in sorted(nodes)]
    return "\n".join(
        [
            "ctmc",
            f"formula racing = {' & '.join(settled)};",
            *["module network", *variables, *commands, "endmodule"],
            f'label "switched" = {count(nodes)}=0;',
            "rewards racing : 1; endrewards",
        ]
    )


def clock_mean(forks: list[frozenset[int]], d_star: int) -> Fraction:
    """E[S]."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.prism")
        path.write_text(program(core(forks, d_star), d_star))
        parsed = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    (question,) = stormpy.parse_properties('R=? [F "switched"]', context=parsed)
    chain = stormpy.build_model[stormpy.Rational](parsed, [question])
    answer = stormpy.model_checking(chain, question, only_initial_states=True)
    return Fraction(str(answer.get_value(chain.initial_states[0])))
