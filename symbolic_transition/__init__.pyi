from . import (
    families as families,
    graphs as graphs,
    plot as plot,
    random_graphs as random_graphs,
    strategies as strategies,
    symbols as symbols,
    tex as tex,
)
from ._analysis.accuracy import Accuracy as Accuracy
from ._analysis.analysis import Analysis as Analysis, analyze as analyze
from ._analysis.estimate import (
    ClockEstimate as ClockEstimate,
    Estimate as Estimate,
    EstimatedLaw as EstimatedLaw,
)
from ._analysis.path import CutPath as CutPath, Path as Path
from ._analysis.signature import Signature as Signature, prefactor as prefactor
from ._analysis.simulate import simulate as simulate
from ._analysis.subject import NodeAnalysis as NodeAnalysis, Subject as Subject
from ._analysis.unequal import (
    Unequal as Unequal,
    UnequalNode as UnequalNode,
    UnequalPath as UnequalPath,
)
from ._analysis.waits import Waits as Waits
from ._base.aliases import (
    BetaLike as BetaLike,
    Counting as Counting,
    Form as Form,
    NumberLike as NumberLike,
    PerNode as PerNode,
    SeedLike as SeedLike,
)
from ._base.errors import (
    GraphError as GraphError,
    MissingExtra as MissingExtra,
    NoFormula as NoFormula,
    TooLarge as TooLarge,
)
from ._checks.comparison import compare as compare
from ._checks.convergence import Comparison as Comparison
from ._checks.search import find_counterexample as find_counterexample
from ._checks.verdict import Point as Point, Theory as Theory, Verdict as Verdict
from ._checks.verification import Check as Check, Verification as Verification, verify as verify
from ._ensemble.ensembles import ensemble as ensemble
from ._ensemble.proportions import Share as Share
from ._ensemble.result import Ensemble as Ensemble
from ._ensemble.rows import Row as Row
from ._ensemble.sweeps import Sweep as Sweep, sweep as sweep
from ._families.family import Family as Family
from ._families.guess import guess as guess
from ._formula.formula import Formula as Formula, formula as formula
from ._formula.laws import Law as Law
from ._formula.provenance import Status as Status
from ._graph.interference import InterferenceGraph as InterferenceGraph
from ._model.activation import Activation as Activation, activation as activation
from ._model.regime import Regime as Regime
from ._network.runs import NodeTimes as NodeTimes
from ._network.simulation import Simulation as Simulation
from ._prediction.prediction import PredictedWait as PredictedWait, Prediction as Prediction
from ._random.finite import RandomGraph as RandomGraph
from ._random.large import LargeGraph as LargeGraph
from ._readers.conflicts import read_conflicts as read_conflicts
from ._readers.convert import GraphLike as GraphLike
from ._readers.options import Limits as Limits
from ._readers.read import read_graph as read_graph, read_graphs as read_graphs
from ._readers.stored import write_graph as write_graph

__version__: str
