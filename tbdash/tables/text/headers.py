"""What the words of a header mean, in English and French."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from tbdash.locale import _, in_each_language
from tbdash.models.catalogue import PRICE_FACTOR, known_series
from tbdash.models.declaration import COMMON_OUTPUTS, SHARE
from tbdash.models.names import split
from tbdash.tables.choices import LABEL, MONTH, PERIOD, QUARTER, REGION
from tbdash.tables.text.units import is_unit, unit_in
from tbdash.tables.who import SERIES as WHO_SERIES

COUNTRY, CODE, GROUP = "country", "code", "group"
PER_CENT = 0.01  # as a scale
TIME_ROLES = (PERIOD, QUARTER, MONTH)

_ROLES = {
    PERIOD: r"(calendar |reporting |report |notification )?(years?|yr|periode?s?|dates?)( ?(name|code|id))?|annees?|an"
    r"|time( period)?|pe|(annee|date|periode) (de )?(notification|declaration|rapport)|start date|year (month|quarter)",
    QUARTER: r"quarters?|qtr|trimestres?|trim",
    MONTH: r"months?|mois",
    REGION: r"(health )?(region|province|district|state|county|zone|area|departement)s?( name| sanitaire| de sante)?"
    r"|org(ani[sz]ation)? ?unit( ?name)?|unite d organisation|ou|location( ?name)?|place|lieu",
    COUNTRY: r"(region subregion )?countr(y|ies)( ?name|( (or|and|territory|territories|areas?))+)?|(nom du )?pays"
    r"|entity|nation|pais|negara|economy|member state|ref(erence)? area (label|name)|geo name short",
    CODE: r"(country ?)?iso ?(3166 )?(1 )?(alpha ?)?[23]( alpha)?( ?code)?|iso (numeric|code)|country ?(code|iso)"
    r"|code( du)? pays|code iso ?[23]?|ref area( geographic area| reference area)?|spatialdimvaluecode",
    LABEL: r"(indicator|series|data|data element|variable|measure)s?( ?name)?|indicateurs?|serie|donnees?"
    r"|element de donnees?|libelle|dx",
    GROUP: r"sexe?|gender|genre|age( group)?|(tranche|groupe) d age|category( option combo)?|categorie|type|forme?"
    r"|hiv( status)?|(statut )?vih|units?|unite|(sex|age|age group|metric|cause) name|cause|risk factor"
    r"|facteur de risque",
}
# The first that fits wins: “incident cases” are no notifications.
_SERIES = {
    "deaths": r"deaths?|deces|morts",
    "incidence": r"incidence|incidents?",
    "prevalence": r"prevalence|prevalents?",
    "population": r"(resident )?populations?( residente)?|pop|habitants|inhabitants",
    "notifications": r"notifications?|notified|notifiee?s?|cases|cas|declaree?s?",
}
# A model's own series, as people head them. These only suggest an answer: “HIV (%)” is often of TB patients.
_HIV, _CHILDREN = "(hiv|vih)", "(in |chez les |)(children|enfants)"
_OWN_SERIES = {
    "hiv": rf"(adult )?{_HIV}( prevalence.*)?|prevalence (of |du )?{_HIV}.*",
    "art": r"(couverture (du |en )?)?(art|arv|tarv?)( coverage)?",
    "under15": r"(population )?(under|(de )?moins de) ?15( ans| years)?",
    "survey_prevalence": r"survey prevalence|prevalence survey|enquete de prevalence",
    "notifications_child": rf"(tb )?(cases|cas) {_CHILDREN}|(child|pa?ediatric) (tb )?(cases|notifications)",
}
# In a table of regions these are sure, because the country's own figures then expose a mistake.
_BY_REGION = {
    "hiv": rf"(adult )?{_HIV}( prevalence)?( (at |in )?(ages? |adults ?)?(15 (to )?49)?)?|prevalence (of |du )?{_HIV}",
    "under15": rf"(share |part des )?{_OWN_SERIES['under15']}",
    PRICE_FACTOR: r"(price|cost) (factor|index)|(facteur|indice|coefficient) des? (prix|couts?)",
}
_COVERAGE = re.compile(r"^(coverage( of)?|couverture( (en|par|du|des|de la|de l|de))?) | (coverage|couverture)$")
_PER_CENT_WORDS = re.compile(r"%|\b(per ?cent(age)?|pour ?cent(age)?|pct)\b", re.IGNORECASE)
_NEUTRAL = re.compile(
    r"tb|tbc|tuberculos(is|e)|total[es]?|all|forms?|toutes?|tous|formes?|confondues|tf|number|nombre|nbre?|no|n|num"
    r"|count|of|de|des|du|d|la|le|l|the|in|en|and|et|a|to|by|par|per|new|nouveaux|reported|registered|enregistres"
    r"|annual|annuel(le)?s?|yearly|quarterly|monthly|mid|year|an|annee|quarter|trimestre|month|mois|region|people"
    r"|ages|persons|personnes|values?|valeurs?|national[e]?|who|oms|(19|20)\d\d|\d"
    r"|val|best|nb|numbers|counts|effectifs?|absolute|absolu"
)
_ESTIMATED = re.compile(r"estimated|estimates?|estimee?s?|estimation")
_RATE = re.compile(
    r"\b(rates?|taux|ratio|percent(age)?|pourcentage|pct|proportion|share|100k|100 ?000|density|densite|growth"
    r"|(per|pour) (1|10) ?000|per (capita|million|thousand)|pour mille|cnr)\b"
)
_SUBGROUP = re.compile(
    r"\b(child(ren|hood)?|enfants?|pa?ediatri\w+|(hiv|vih) positi\w+|mdr|resistante?s?|(fe)?males?|(wo)?men"
    r"|femmes|hommes|prison\w*|smear|frottis|(extra ?)?pulmona\w+|aged|0 (a )?14|co ?infect\w+)\b"
)
# Beside one of these, a “Total” is what a study needs.
_PART = re.compile(
    r"^[mfhlpw]$|\b(masculin[oe]?|fem[ei]nin[oe]?|homme|femme|hombres|mujeres|homens|mulheres|laki|perempuan|boys|girls"
    r"|adulte?s?|urba(i?n|no)|rural|public|priv(ate|e)|relapses?|rechutes?)\b"
)
_BOUNDS = {
    "low": r"\b(low|lo|lower|bas|basse|inferieure?|inferior|inf|min|minimum|minimale?|lb|lcl)\b",
    "high": r"\b(high|hi|upper|haute?|superieure?|superior|sup|max|maximum|maximale?|ub|ucl)\b",
}
_INTERVAL = r"\b(bound|borne|limite?|95|ci|ic|ui|(confidence |uncertainty )?interval|intervalle( de confiance)?)\b"
_WHO_MEASURES = {"inc num": "incidence", "mort num": "deaths", "prev num": "prevalence"}
_CODES = {**{code: code for code in WHO_SERIES.values()}, "sp.pop.totl": WHO_SERIES["population"]}
_ENDS_IN_CODE = re.compile(
    rf"(.*[(\[:|,–-]\s*|(?:\S+\s+){{3,}})({'|'.join(map(re.escape, _CODES))})(_lo|_hi|)\s*[)\]]?\**", re.IGNORECASE
)
_TOTAL = re.compile(
    r"((grand|sous|sub) ?)?(total|totaux|totale)\b.*|.* total|ensemble( du pays)?|national[e]?|all( regions| ages)?"
    r"|toutes?( les regions)?|tous(( les)? ages)?|whole country|pays|sum|somme|cumul"
    r"|both( sexes)?|les deux( sexes)?|default"
    r"|ambos( sexos)?|jumlah|(ins)?gesamt|toplam|итого|всего|tong (so|cong)|[合总][计計]"
    # No totals, but computed from the other rows too. Moyenne Guinée is a region.
    r"|(average|mean|moyenne|variation|evolution)( (nationale?|generale?|annuelle|des regions|of regions|[\d ]+))?"
)


@dataclass(frozen=True)
class Meaning:
    series: str = ""
    sure: bool = False
    """Every word is known. Any other word may name a subgroup, such as children."""
    rate: bool = False
    scale: float = 1
    part: str = "value"
    region: str = ""


def words_of(text: str) -> str:
    """In lower case, without accents or punctuation."""
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def same_name(text: str) -> str:
    """The key under which names match despite accents, case, spacing and hyphens."""
    return words_of(text).replace(" ", "") or text.strip()


def role_of(header: str) -> str:
    """What a column says about its rows; nothing, if it may hold values."""
    words = words_of(header[:80])
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)), "")


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(words_of(text[:80])))


def is_plain_value(header: str) -> bool:
    return bool(re.fullmatch(r"(obs )?values?|valeurs?|nombre|number|count|effectif", words_of(header)))


def heads_units(header: str) -> bool:
    pattern = r"(population )?(unit[es]?|satuan|unidad(e|es)?|einheit|birim|uom)( (of|de) \w+| measure| mult\w*)?"
    return bool(
        re.fullmatch(rf"{pattern}|scale|multiplier|[đd]on vi tinh|единица измерения|单位|単位", words_of(header))
    )


def is_code(header: str) -> bool:
    return bool(re.search(r"(code|kode|codigo|\bcod|\bid|\bfips|\bubigeo|\bibge)\b", words_of(header)))


def narrows(title: str) -> bool:
    return bool(_SUBGROUP.search(words_of(title)))


def is_part(label: str) -> bool:
    return narrows(label) or bool(_PART.search(words_of(label)))


def by_code(label: str) -> str:
    """A long header that ends in WHO's own code means what the code means."""
    found = _ENDS_IN_CODE.fullmatch(label)
    if not found or narrows(found[1]) or meaning_of(found[1]).rate:
        return label
    return _CODES[found[2].lower()] + found[3].lower()


def without_interval(label: str) -> str:
    """`Incidence (95% CI)` and `Incidence [low - high]`, over cells that hold both the estimate and its interval."""

    def kept(brackets: re.Match[str]) -> str:
        return brackets[0] if set(without_bounds(brackets[0]).split()) - {"to", "range", "a", "bounds"} else ""

    return re.sub(r"[(\[][^()\[\]]*[)\]]", kept, label)


def _without_percentiles(label: str) -> str:
    """The percent sign of an interval makes no share."""
    label = re.sub(r"(?<![\d.,])2[.,]5\s?%", "low", re.sub(r"\b97[.,]5\s?%", "high", label[:300]))
    return re.sub(r"\b95\s?%", "95", label)


def without_bounds(label: str) -> str:
    """Its words, less those that name an end of an interval."""
    words = words_of(_without_percentiles(label))
    return " ".join(re.sub("|".join((*_BOUNDS.values(), _INTERVAL)), " ", words).split())


def region_in(label: str) -> str:
    """`TB cases North` is about the North."""
    known = rf"|{'|'.join(_SERIES.values())}|tb|tuberculos(is|e)|number|nombre|of|de|in"
    words = label.replace("_", " ").split()
    own = [at for at, word in enumerate(words) if not re.fullmatch(known, words_of(word))]
    return " ".join(words[own[0] : own[-1] + 1]).strip("(),:") if own else ""


def meaning_of(label: str) -> Meaning:
    return _meaning_of(label, tuple(known_series()))


@lru_cache(maxsize=4096)
def _meaning_of(label: str, _series: tuple[str, ...]) -> Meaning:
    """The series that are expected differ by model, so they are part of the cache's key."""
    base, region = split(label)
    unit = unit_in(label)
    in_brackets = bool(region) and (is_unit(region) or unit_in(region).set_apart)
    if base in known_series() and not (in_brackets or unit.rate or _RATE.search(words_of(region))):
        return Meaning(base, sure=True, region=region)
    words, percent = words_of(_without_percentiles(label)), bool(re.search("[%‰]", _without_percentiles(label)))
    words = re.sub(f"^({'|'.join(_WHO_MEASURES)})\\b", lambda found: _WHO_MEASURES[found[0]], words)
    part = next((part for part, pattern in _BOUNDS.items() if re.search(pattern, words)), "value")
    if part != "value":
        words = " ".join(re.sub(f"{_BOUNDS[part]}|{_INTERVAL}", " ", words).split())
    for series, column in (*WHO_SERIES.items(), *((name, name) for name in known_series())):
        if words == words_of(column) and not percent:
            return Meaning(series, sure=True, part=part)
    if own := _own_meaning(words, says_per_cent(label), part):
        return own
    series = next((name for name, pattern in _SERIES.items() if re.search(rf"\b({pattern})\b", words)), "")
    if percent or unit.rate or _RATE.search(words):
        return Meaning(series, rate=True)
    known = rf"\b({_SERIES.get(series, '')}|cases|cas)\b|(and|et|new) (relapses?|rechutes?)"
    of_unit = re.compile(f"({'|'.join(words_of(unit.words).split())})+|x?(10?)?(000)*s?|10[36]" if unit.words else "")
    others = [word for word in re.sub(known, " ", words).split() if not _NEUTRAL.fullmatch(word)]
    others = [word for word in others if not of_unit.fullmatch(word)]
    if series != "notifications":
        others = [word for word in others if not _ESTIMATED.fullmatch(word)]
    sure = bool(series) and not others and not re.search(r"[<>≤≥+]\s*\d|\d\s*[-–+]\s*\d\b", label)
    return Meaning(series, sure, scale=unit.scale, part=part)


def _own_meaning(words: str, per_cent: bool, part: str) -> Meaning | None:
    """Sure only under the name that the Data tab shows, in any language."""
    words = re.sub(r" (in|en)$", "", " ".join(_PER_CENT_WORDS.sub(" ", words).split())) if per_cent else words
    for name, quantity in known_series().items():
        if name in COMMON_OUTPUTS or (per_cent and not is_share(name)):
            continue
        if words in _in_each_language(quantity.label):
            return Meaning(name, sure=True, part=part)
        if PRICE_FACTOR in known_series() and _names_by_region(words, name, quantity.label):
            return Meaning(name, sure=True, part=part)
        if name in _OWN_SERIES and re.fullmatch(_OWN_SERIES[name], words):
            return Meaning(name, part=part)
    return None


def _names_by_region(words: str, name: str, label: str) -> bool:
    if name in _BY_REGION:
        return bool(re.fullmatch(_BY_REGION[name], words))
    return is_share(name) and _COVERAGE.sub("", words) in (words_of(name), *_in_each_language(label))


@cache
def _in_each_language(label: str) -> set[str]:
    return {words_of(written) for written, _label in in_each_language(_, [label])}


def says_per_cent(label: str) -> bool:
    return bool(_PER_CENT_WORDS.search(_without_percentiles(label)))


def is_share(series: str) -> bool:
    return series in known_series() and known_series()[series].unit == SHARE
