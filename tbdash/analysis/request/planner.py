"""The planner of a funding request. Its best plan is the funded plan, which carries the whole request."""

from dataclasses import dataclass, replace

from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.regions.planner import divided
from tbdash.analysis.request.inputs import request_problem
from tbdash.analysis.request.request import FundingRequest, funding_request, request_plans
from tbdash.analysis.services.costing import ServiceAppraisal
from tbdash.analysis.services.coverage import ServicePlan, played_out
from tbdash.analysis.services.planner import ServicePlanner
from tbdash.analysis.services.robustness import ServiceRobustness
from tbdash.project.project import Project


@dataclass(frozen=True)
class RequestedPlan(ServicePlan):
    request: FundingRequest


RequestOutcome = Outcome[RequestedPlan, ServiceAppraisal, ServiceRobustness]


class RequestPlanner(ServicePlanner):
    def best(self, project: Project, run: Runner) -> Outcome:
        if project.regional:
            divided(project, run)
        plans, start = run.in_background(request_plans, request_problem(project)), project.scenario.start
        played = played_out(project.epidemic, start, plans.funded.table, "deaths", plans.funded.overheads)
        plan = RequestedPlan(**vars(played), request=funding_request(project, plans))
        outcome = self.outcome(project, run, plan, self.appraise(project, plan))
        return replace(outcome, budget=plan.request.money.available, is_best=True)


REQUEST = RequestPlanner()
