from core.decoders.estimator import Estimator
from core.decoders.ridge import Ridge

ESTIMATORS: dict[str, type[Estimator]] = {method.name: method for method in (Ridge,)}
