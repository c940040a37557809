"""Latin hypercube sampling."""

from .._base.openturns import latin_hypercube
from .._base.result import Finding
from .._evaluation.model import Model
from .._sampling import replicates


def run(model: Model) -> Finding:
    size, rng = replicates.design_size(model), model.rng("latin-hypercube")
    return replicates.sample(model, "latin-hypercube", size, lambda: latin_hypercube(rng, size, model.dimension))
