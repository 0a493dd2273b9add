"""Whether a table is of a study's place."""

from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.project.studies import OWN, study_of
from tbdash.runtime.errors import InputError
from tbdash.tables import who_store
from tbdash.tables.text.places import country_key

OTHER_PLACE = 3  # data that are typically this many times larger or smaller are another place's


class OtherPlace(InputError):
    """The data are not of the study's place. The page shows only the reason, since it has a button for a new study."""

    def __init__(self, reason: str, advice: str = "") -> None:
        super().__init__(f"{reason} {advice or _('For another place, start a new study from the data (tbdash new).')}")
        self.reason = reason


def is_named(project: Project, place: str) -> bool:
    title, stored = study_of(project).title, who_store.stored()
    country = stored.by_code.get(project.study.partition(":")[2]) if stored else None
    # A title begins with its place: "Cameroon, 2010–2024", "Centre region".
    names = [title.en.partition(ending)[0] for ending in (",", " region", " by ")]
    names += [title.fr.partition(",")[0], title.en, country.name if country else ""]
    return country_key(place) in map(country_key, names)


def require_place(project: Project, place: str, advice: str = "") -> None:
    if place and project.study != OWN and not is_named(project, place):
        raise OtherPlace(_("These data are for {place}, and this study is for another place.", place=place), advice)
