from core.decoders.cde import ContextDependent
from core.decoders.csp import CommonSpatialPatterns
from core.decoders.estimator import Estimator
from core.decoders.kalman import Kalman
from core.decoders.krr import KernelRidge
from core.decoders.lda import LinearDiscriminant
from core.decoders.lowrank import LowRank
from core.decoders.me import MixtureOfExperts
from core.decoders.mlp import Perceptron
from core.decoders.nmf import Synergies
from core.decoders.ridge import Ridge
from core.decoders.two_site import TwoSite
from core.errors import MyoFitError

_METHODS: tuple[type[Estimator], ...] = (
    Synergies,
    MixtureOfExperts,
    ContextDependent,
    Ridge,
    KernelRidge,
    Perceptron,
    Kalman,
    LowRank,
    CommonSpatialPatterns,
    LinearDiscriminant,
    TwoSite,
)
ESTIMATORS = {method.name: method for method in _METHODS}


def method_named(name: str) -> type[Estimator]:
    if name not in ESTIMATORS:
        cause = f"There is no decoder named {name}" if name else "No decoder was named"
        raise MyoFitError(f"{cause}; choose from {', '.join(ESTIMATORS)}.")
    return ESTIMATORS[name]
