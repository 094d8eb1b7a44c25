"""``simulate``: runs of the network behind a graph or a subject."""

from __future__ import annotations

import math

from .._base.aliases import NumberLike, PerNode, SeedLike
from .._base.options import checked_seed, whole
from .._model.activation import Activation
from .._network.reading import beta_or_activation, positive
from .._network.runs import NodeTimes
from .._network.simulation import DEFAULT_MAX_EVENTS, Simulation, simulated
from .._readers.convert import GraphLike
from .analysis import analyze
from .subject import Subject, wait_of
from .wait import Wait


def simulate(
    graph: GraphLike | Subject,
    *,
    beta: PerNode | Activation | None = None,
    activation: Activation | NumberLike | None = None,
    r: NumberLike,
    runs: int = 1000,
    seed: SeedLike = 0,
    until: NumberLike | None = None,
    B: PerNode | None = None,
    c: PerNode | None = None,
    gamma_U: PerNode | None = None,
    rho_U: PerNode | None = None,
    mu_U: NumberLike = 1,
    B_prime: NumberLike = 1,
    beta_prime: NumberLike | Activation | None = None,
    gamma_V: NumberLike | None = None,
    rho_V: NumberLike | None = None,
    mu_V: NumberLike = 1,
    record_queues: bool = False,
    workers: int | None = None,
    max_events: NumberLike = DEFAULT_MAX_EVENTS,
    progress: bool | None = None,
) -> Simulation | NodeTimes:
    """Draw the time from "U on, V off" until all of V is on, in the model of section 1.2.

    An active node switches off at rate 1 and drains its queue Q at speed c. An inactive node with
    no active neighbour switches on at rate B·Q^β in U, and B'·Q^β' in V. Queues start at γ·r.
    Packets of exponential size with mean 1/μ arrive at Poisson rate ρ·μ. Every event is drawn
    exactly. Needs the ``simulate`` extra.

    Numbers may be strings such as ``"1/4"``. Each of ``beta``, ``B``, ``c``, ``gamma_U`` and
    ``rho_U`` is one value, or a dict from nodes of U to their own. A node that a dict leaves out
    gets the default.

    Parameters
    ----------
    graph
        A graph, an analysis, a network of unequal nodes, or one node of either. Unequal nodes bring
        their own values. Where they have a symbol, the keyword of that parameter gives the number;
        the common symbols, such as ``B``, have their defaults.
    beta
        The exponent β in U, or ``"critical"``. A dict must cover all of U.
    activation
        In place of ``beta``: the whole rate g(Q) in U, as :func:`activation` takes it.
    r, runs
        The scale of the first queues, and the number of independent runs.
    seed
        A whole number, or a random generator. Run i depends on the seed and on i alone.
    until
        The time at which a run is cut. With it, V may be outside the hypotheses of the model.
    B, gamma_U, rho_U, mu_U
        The parameters of U. By default ρ_U is 1/2, and the others are 1.
    c
        The speed of draining on both sides, by default 1. With a dict, V drains at speed 1.
    B_prime, rho_V, mu_V
        The parameters of V. By default ρ_V is 1/2, or c/2 if c ≤ 1/2, and the others are 1.
    beta_prime
        The exponent in V, or an activation function. The model needs it above β + 1 for every node
        of U, and by default it is the largest β plus 2. For a function, its index counts.
    gamma_V
        The model needs γ_U/(c − ρ_U) < γ_V/(c − ρ_V) for every node of U. The default is twice the
        largest γ_U or, if that is not enough, twice the least value that would be.
    record_queues
        Whether to keep every queue at every step.
    workers
        The number of threads, which does not change the result. ``None`` and −1 are every core.
    max_events
        The most packets, activations and deactivations, over all runs.
    progress
        Forces the progress bar on or off.

    Returns
    -------
    Simulation or NodeTimes
        The transition time and the steps of each run. For one node, its wait in each run.

    Raises
    ------
    ValueError
        For values outside the model.
    TooLarge
        If the forecast, or the simulation itself, passes ``max_events``, or a run does not end.

    Examples
    --------
    One 2-fork is critical at β = 1, with mean time 0.4·r by Thm 1.2:

    >>> fork = {"v": ["a", "b"]}
    >>> result = simulate(fork, beta=1, r=1000, runs=500, seed=1)
    >>> abs(result.mean - 400) < 4 * result.standard_error
    True

    The wait is longer if one of the two nodes is more eager:

    >>> simulate(fork, beta=1, r=1000, runs=500, seed=1, B={"a": 10}).mean > 500
    True

    With ``until``, both sides can follow the same rule:

    >>> from symbolic_transition import activation
    >>> rule = activation("log(1 + Q)")
    >>> simulate(fork, activation=rule, beta_prime=rule, r=1000, until=500).finished.all().item()
    True
    """
    network = wait_for(graph).network(
        beta_or_activation(beta, activation), r=r, any_V=until is not None, c=c,
        B=B, gamma_U=gamma_U, rho_U=rho_U, mu_U=mu_U,
        B_prime=B_prime, beta_prime=beta_prime, gamma_V=gamma_V, rho_V=rho_V, mu_V=mu_V,
    )  # fmt: skip
    result = simulated(
        network,
        runs=whole(runs, "runs", 1),
        seed=checked_seed(seed),
        until=math.inf if until is None else positive(until, "until"),
        record_queues=bool(record_queues),
        workers=workers,
        max_events=positive(max_events, "max_events"),
        progress=progress,
    )
    return result if network.target is None else result.node(network.graph.V[network.target])


def wait_for(graph: GraphLike | Subject) -> Wait:
    """A subject's wait, or for a graph that of all of V."""
    return wait_of(graph if isinstance(graph, Subject) else analyze(graph))
