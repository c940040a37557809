"""Latin hypercube sampling."""

from .. import _replicates
from .._model import Model
from .._openturns import latin_hypercube
from .._result import Estimate


def run(model: Model) -> Estimate:
    size, rng = _replicates.design_size(model), model.rng("latin-hypercube")
    return _replicates.sample(model, "latin-hypercube", size, lambda: latin_hypercube(rng, size, model.dimension))
