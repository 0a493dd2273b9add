"""What a place's name says: a country, a part of the world, or no place at all."""

import re
from functools import cache

from babel import Locale
from babel.core import get_global

from tbdash.tables.text.headers import same_name, words_of

_WORLD_REGION = re.compile(
    r"(afr|amr|emr|eur|sear?|wpr|wp)o?|paho|ssa|ssf|eas|eap|ecs|eca|lcn|mea|mena|nac|sas|[lh]ic|[lu]mi?c|esa|wca|global"
    r"|world|monde|.*\b(afri(ca|can|que|caine)|ameri(cas?|ques?)|asi[ae]|europ(e|a|ean|eenne)|oceani[ae]|mediterran\w+"
    r"|(western|west) pacific|pacifi(que|co) oc?cidental|caribbean|middle east|arab states|income|revenus?)\b.*"
)
_UNKNOWN = re.compile(
    r"\b(un(known|specified|assigned|allocated|determined)|inconnue?s?|indetermin(ee?|ad[oa])s?|ignorad[oa]s?|ign"
    r"|not (stated|specified|known|reported|recorded|available|assigned|given|applicable)|missing|no data|blank"
    r"|non (precise|renseigne|specifie|determine|defini|connu|declare|indique|localise)e?s?|descon(oc|hec)id[oa]s?"
    r"|(sin|sem) (datos?|dados?|informacion|informacao|especificar|definir|asignar|registro)|se ignora"
    r"|(no|nao) (especificad|informad|definid|declarad|identificad|determinad)[oa]s?|no consta|em branco|unbekannt"
    r"|tidak (diketahui|tercatat)|неизвестно|не указано?|khong ro|haijulikani|不详|不明)\b"
    r"|^(\d+ )?(exterior|extranjeros?|estrangeiros?|etrangers?|abroad|foreign|n a|s d|unk)$"
)


def is_country(text: str) -> bool:
    return same_name(text) in _countries()


def is_country_code(text: str) -> bool:
    return text.isalpha() and text in _codes()


def country_key(text: str) -> str:
    """The same for a country's English and French names, and for its ISO codes. SDMX writes “KEN: Kenya”."""
    code = text.partition(":")[0].upper()
    return _countries().get(same_name(text)) or _codes().get(code, same_name(text))


def is_world_region(text: str) -> bool:
    """Such as a region of WHO, a continent or an income group."""
    return bool(_WORLD_REGION.fullmatch(words_of(text[:80])))


def is_unknown_place(text: str) -> bool:
    return bool(_UNKNOWN.search(words_of(text[:80])))


@cache
def _countries() -> dict[str, str]:
    names = (item for language in ("en", "fr") for item in Locale(language).territories.items())
    return {same_name(name): code.lower() for code, name in names if code.isalpha()}


@cache
def _codes() -> dict[str, str]:
    """A former country with several heirs, such as SCG, is none of them."""
    aliases = get_global("territory_aliases").items()
    return {code: short[0].lower() for code, short in aliases if len(code) == 3 and len(short) == 1}
