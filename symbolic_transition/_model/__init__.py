"""The model: its parameters, its activation function, its regimes and its hypotheses.

All that a user says about the nodes is read here. The theory and the simulator share this reading,
and nothing else.
"""
