"""The checks of own services that need more than the service itself: their names, and the people whom they reach."""

from tbdash.locale import _, count, in_each_language
from tbdash.models.epidemic import Epidemic
from tbdash.models.own_services import FINDING
from tbdash.models.run import totals_of
from tbdash.project.costs import MANAGEMENT
from tbdash.runtime.errors import InputError
from tbdash.tables.text.headers import same_name


def service_names(epidemic: Epidemic) -> dict[str, str]:
    """Return the key of the service that each name stands for, in any language. The names are as `same_name` gives."""
    found = {same_name(name): name for name in epidemic.services}
    return found | {same_name(label): name for label, name in in_each_language(epidemic.label, epidemic.services)}


def check_changes(before: Epidemic, after: Epidemic, year: int) -> None:
    """Refuse a new or changed service whose name is taken, or that reaches more people than there are in that year."""
    for key, own in after.own_services.items():
        if own == before.own_services.get(key):
            continue
        others = {name: each for name, each in after.own_services.items() if name != key}
        taken = service_names(after.model_copy(update={"own_services": others}))
        # Results list these beside the services, under the same keys.
        if same_name(own.name) in taken or own.name in (*after.declaration.units, MANAGEMENT, FINDING):
            raise InputError(_("A service is already called “{name}”. Choose another name.", name=own.name))
        population = float(totals_of(before, year)[before.declaration.outputs.index("population")][0])
        if not isinstance(own.people, str) and own.people > population:
            message = _(
                "A service cannot reach {people} [person|people] in a population of {most}. Give a smaller number."
            )
            raise InputError(message.format(people=count(own.people), most=count(population)))
