"""Opening a study: what its file leaves to be computed."""

import numpy as np

from tbdash.analysis.fit import failure_advice, fit
from tbdash.analysis.observation import simulated_data
from tbdash.models.names import split
from tbdash.project.project import Project
from tbdash.project.studies import Synthetic, study
from tbdash.service.cache import cached
from tbdash.service.errors import SolverError


def open_study(name: str) -> Project:
    found = study(name)
    project = _with_simulated_data(found.project, found.synthetic) if found.synthetic else found.project
    if not found.refit:
        return project
    result = fit(project)
    if not result.converged:
        raise SolverError(failure_advice(project))
    return project.with_fit(result)


@cached
def _with_simulated_data(project: Project, recipe: Synthetic) -> Project:
    random, series = np.random.default_rng(recipe.seed), []
    for each in simulated_data(project.epidemic, list(recipe.noise), recipe.until).series:
        noise = random.normal(1, recipe.noise[split(each.name)[0]], len(each.value))
        series.append(each.model_copy(update={"value": tuple(np.rint(noise * each.value).tolist())}))
    return project.model_copy(update={"data": project.data.model_copy(update={"series": tuple(series)})})
