"""What countries are called. The usual names in each language come from Babel."""

from babel import Locale

from tbdash.locale import LANGUAGES, language
from tbdash.tables.who import Country

# Short, former and official names that are neither Babel's nor WHO's.
OTHER_NAMES = {
    "ARE": "UAE; EAU; Emirates",
    "BEN": "Dahomey",
    "BFA": "Upper Volta; Haute-Volta",
    "BIH": "BiH; Bosnia-Herzegovina",
    "BLR": "Byelorussia; Belorussia; Bélarus",
    "BWA": "Bechuanaland",
    "CAF": "CAR; RCA; Centrafrique",
    "CHE": "Confédération suisse",
    "CHN": "PRC; RPC; People's Republic of China; République populaire de Chine",
    "CIV": "Ivory Coast; RCI",
    "COD": "DRC; RDC; DR Congo; RD Congo; Zaire; Democratic Republic of Congo; République démocratique du Congo",
    "COG": "Republic of the Congo; Republic of Congo; République du Congo",
    "CPV": "Cape Verde; Cabo Verde",
    "CZE": "Czech Republic; République tchèque",
    "ETH": "Abyssinia; Abyssinie",
    "FSM": "Federated States of Micronesia; États fédérés de Micronésie",
    "GBR": "UK; GB; RU; Britain; Great Britain; England; Scotland; Wales; Grande-Bretagne; Angleterre; Écosse",
    "GHA": "Gold Coast",
    "GIN": "Guinea-Conakry; Guinée-Conakry",
    "GMB": "The Gambia",
    "IND": "Bharat",
    "IRL": "Eire",
    "IRN": "Persia; Perse; Islamic Republic of Iran; République islamique d'Iran",
    "KGZ": "Kyrgyz Republic; Kirghizia; Kirghizistan; Kirghizie",
    "KHM": "Kampuchea",
    "KNA": "St Kitts; Saint-Kitts-et-Nevis",
    "KOR": "ROK; République de Corée",
    "LAO": "Lao PDR; RDP lao; République démocratique populaire lao",
    "LKA": "Ceylon; Ceylan",
    "LSO": "Basutoland",
    "MDA": "Moldavia; République de Moldova",
    "MKD": "FYROM; ARYM",
    "MMR": "Burma; Birmanie",
    "MWI": "Nyasaland",
    "NLD": "Holland; Hollande; The Netherlands",
    "NZL": "NZ; Aotearoa",
    "PNG": "Papouasie",
    "PRK": "DPRK; RPDC; République populaire démocratique de Corée",
    "PSE": "Palestine; West Bank; Gaza; Cisjordanie; oPt",
    "RUS": "Fédération de Russie",
    "SAU": "KSA",
    "STP": "Sao Tome and Principe",
    "SVK": "Slovak Republic; République slovaque",
    "SWZ": "Swaziland",
    "SYR": "République arabe syrienne",
    "THA": "Siam",
    "TLS": "East Timor; Timor oriental; Timor-Leste",
    "TUR": "Turkey; Türkiye; Turquie",
    "TZA": "Tanganyika; Zanzibar; République-Unie de Tanzanie",
    "USA": "US; America; États-Unis d'Amérique",
    "VNM": "Vietnam; Viet Nam",
    "ZAF": "RSA",
    "ZWE": "Rhodesia; Rhodésie",
}


def usual_name(country: Country, lang: str | None = None) -> str:
    """By default it is in the reader's language."""
    return str(Locale(lang or language()).territories.get(country.iso2, country.name))


def all_names(code: str, country: Country) -> list[str]:
    """Return every name by which a search finds the country. Its usual one comes first, and its code last."""
    usual = (usual_name(country, lang) for lang in (language(), *LANGUAGES))
    return list(dict.fromkeys(filter(None, [*usual, country.name, *OTHER_NAMES.get(code, "").split("; "), code])))
