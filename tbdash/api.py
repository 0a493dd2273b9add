"""The public interface, which `tbdash` exports as its own."""

from tbdash.analysis.equilibria import equilibria
from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.fitting.fit import fit
from tbdash.analysis.fitting.match import match
from tbdash.analysis.fitting.observer import observe
from tbdash.analysis.fitting.profile import profile
from tbdash.analysis.fitting.sensitivity import sensitivity
from tbdash.analysis.fitting.verdict import verdict
from tbdash.analysis.levers.ramps import reach
from tbdash.analysis.levers.weights import control
from tbdash.analysis.loading import new_study, open_study, with_data
from tbdash.analysis.planning import appraisal, budget_plan, frontier, scenario
from tbdash.analysis.plans.bands import bands
from tbdash.analysis.regions.burden import regional_burden
from tbdash.analysis.regions.priorities import priorities
from tbdash.analysis.regions.simulation import simulate
from tbdash.analysis.request.request import funding_request
from tbdash.analysis.services.today import today
from tbdash.analysis.uncertainty.backtest import backtest, backtest_band
from tbdash.analysis.uncertainty.baseline import uncertainty
from tbdash.models.own_services import OwnService
from tbdash.project.boundary_files import with_boundaries
from tbdash.project.files import load_project, save_project
from tbdash.project.project import Project
from tbdash.project.service_table import services_from as with_services
from tbdash.project.studies import study_names
from tbdash.runtime.errors import InputError, SolverError, TbdashError

__all__ = [
    "InputError",
    "OwnService",
    "Project",
    "SolverError",
    "TbdashError",
    "appraisal",
    "backtest",
    "backtest_band",
    "bands",
    "budget_plan",
    "calibrate",
    "control",
    "equilibria",
    "fit",
    "frontier",
    "funding_request",
    "load_project",
    "match",
    "new_study",
    "observe",
    "open_study",
    "priorities",
    "profile",
    "reach",
    "regional_burden",
    "save_project",
    "scenario",
    "sensitivity",
    "simulate",
    "study_names",
    "today",
    "uncertainty",
    "verdict",
    "with_boundaries",
    "with_data",
    "with_services",
]
