"""The proved families in words: their members, and why each has its clock."""

import sympy
from sympy import Expr

from ..._analysis.subject import Subject, wait_of
from .words import listing
from .writer import Writer

Recipe = tuple[str, tuple[Expr | Subject, ...]]


_AVALANCHE = (
    "The graph is connected, and its forks are distinct and of equal degree. So all race, and the "
    "first to complete makes its neighbours smaller, and they theirs, until none is left."
)
_BORDER = "Only the smallest forks race, and the first to complete sets off all the others in turn."
#: The words for a member, which take the family's arguments in turn, and the reason for its clock.
_FAMILIES = {
    "complete": (
        "the complete bipartite graph with $|U| = #$ and $|V| = #$",
        "All nodes of $V$ have the same fork, so one event frees them all.",
    ),
    "line": ("the line of $#$ forks, each of $#$ consecutive nodes", _AVALANCHE),
    "ring": ("the ring of $#$ nodes with a fork on every $#$ consecutive ones", _AVALANCHE),
    "sunflower": (
        "a sunflower of $#$ forks of degree $#$ whose common core has size $#$",
        _AVALANCHE,
    ),
    "subsets": ("the graph with $|U| = #$ that has all forks of degree $#$", _AVALANCHE),
    "hypercube": ("the hypercube of dimension $#$", _AVALANCHE),
    "torus": (r"the $# \times #$ torus", _AVALANCHE),
    "regular": ("a connected graph with $#$ distinct forks of degree $#$", _AVALANCHE),
    "cyclic_ladder": ("the cyclic ladder with $#$ rungs", _AVALANCHE),
    "ladder": (r"the $2 \times #$ grid", _BORDER),
    "odd_grid": (r"the $# \times #$ grid with its corners in $U$", _BORDER),
    "even_grid": (
        "the square grid of side $#$",
        r"Each of the two corners in $V$ clears one diagonal after another, at the rates "
        r"$1, 3, 5, \dots$, and the first to reach the middle ends the race. If both come to their "
        "last diagonal, the two have the same forks.",
    ),
    "disjoint_forks": (
        "the union of $#$ disjoint forks of degree $#$",
        "All forks race, and each completes by itself.",
    ),
    "star": (
        "the star of $#$ disjoint forks of degree $#$ and a hub that has one node of each",
        "The legs complete one by one until the hub has their degree. Then it races too, and the "
        "next fork to complete sets off the rest.",
    ),
    "stages": (
        "a chain of $#$ forks, each of which adds $#$ nodes to the one before",
        "Only the first fork that is left can race, so they complete in turn.",
    ),
    "copies": (
        "#, in $#$ disjoint copies",
        "The copies never meet, so the clock is the largest of theirs.",
    ),
    "blow_up": (
        "#, with $#$ nodes in place of each node of $U$",
        "More nodes in place of each multiply all degrees alike, which leaves the clock as it is.",
    ),
    "union": (
        "the disjoint union of #",
        "The parts never meet, so the clock is the largest among those of the highest degree.",
    ),
    "series": (
        "the union of #, where each fork also has all nodes of $U$ of the earlier parts",
        "Each part waits for those before it, so the clocks of the highest degree add up.",
    ),
}


def member(out: Writer, recipe: Recipe) -> str:
    """The words for a member."""
    name, arguments = recipe
    words = [member(out, part) for part in _parts(recipe)]
    if name in ("union", "series"):
        words = [listing((f"({i})~{part}" for i, part in enumerate(words, 1)), len(words))]
    sizes = [sympy.S(size) for size in arguments if not isinstance(size, Subject)]
    words += [f"({out.math(size)})" if size.is_Add else out.math(size) for size in sizes]
    template, _ = _FAMILIES[name]
    return out.words(template, *words)


def explain(out: Writer, recipe: Recipe) -> None:
    """Say why the clock is what it is, from the parts to the whole."""
    for part in _parts(recipe):
        out.say("Consider # by itself.", member(out, part))
        explain(out, part)
    _, reason = _FAMILIES[recipe[0]]
    out.say(reason if out.once(reason) else "An argument above applies to it too.")


def _parts(recipe: Recipe) -> list[Recipe]:
    found = (wait_of(part).target.recipe for part in recipe[1] if isinstance(part, Subject))
    return [own for own in found if own is not None]
