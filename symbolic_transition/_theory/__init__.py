"""The theorems, in plain sympy, one short function each. They see a clock, and never a graph.

Numbers of theorems refer to Borst, den Hollander, Nardi and Sfragara, "Wireless random-access
networks with bipartite interference graphs". Throughout, T is the transition time, S is its clock,
d is the degree of the slowest steps, and

    θ = d·B^−(d−1),   δ = c − ρ_U,   Q = γ_U·r,   κ = θ/δ,   α = β(d − 1).
"""
