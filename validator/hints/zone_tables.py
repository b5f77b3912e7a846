"""Names that people use for time zones, and that the time zone database lacks.

They are in lower case, with no accents or separators: "São Paulo" would be "saopaulo".
"""

# Abbreviations of zones. Most have other meanings too, so a hint gives the zone as an example.
_ABBREVIATIONS = {
    "America/Los_Angeles": "pst, pdt, pt",
    "America/Denver": "mst, mdt, mt",
    "America/Chicago": "cst, cdt, ct",
    "America/New_York": "est, edt, et",
    "America/Anchorage": "akst, akdt",
    "America/Halifax": "ast, adt",
    "America/Sao_Paulo": "brt",
    "Europe/London": "bst",
    "Europe/Berlin": "cest, mez, mesz",
    "Europe/Athens": "eest",
    "Europe/Moscow": "msk",
    "Africa/Johannesburg": "sast",
    "Asia/Kolkata": "ist",
    "Asia/Tokyo": "jst",
    "Asia/Seoul": "kst",
    "Asia/Singapore": "sgt",
    "Asia/Hong_Kong": "hkt",
    "Australia/Sydney": "aest, aedt",
    "Australia/Perth": "awst",
    "Pacific/Auckland": "nzst, nzdt",
}

# The commonest zone names of Windows, without "Standard Time", as Unicode's CLDR maps them.
_WINDOWS = {
    "America/Los_Angeles": "pacific",
    "America/Denver": "mountain",
    "America/Phoenix": "usmountain",
    "America/Chicago": "central",
    "America/New_York": "eastern",
    "America/Halifax": "atlantic",
    "America/Anchorage": "alaskan",
    "America/Sao_Paulo": "esouthamerica",
    "Pacific/Honolulu": "hawaiian",
    "Pacific/Auckland": "newzealand",
    "Europe/London": "gmt",
    "Europe/Berlin": "weurope",
    "Europe/Paris": "romance",
    "Europe/Budapest": "centraleurope",
    "Europe/Warsaw": "centraleuropean",
    "Europe/Bucharest": "gtb",
    "Europe/Kyiv": "fle",
    "Europe/Moscow": "russian",
    "Europe/Istanbul": "turkey",
    "Africa/Johannesburg": "southafrica",
    "Asia/Jerusalem": "israel",
    "Asia/Dubai": "arabian",
    "Asia/Kolkata": "india",
    "Asia/Bangkok": "seasia",
    "Asia/Shanghai": "china",
    "Asia/Singapore": "singapore",
    "Asia/Taipei": "taipei",
    "Asia/Tokyo": "tokyo",
    "Asia/Seoul": "korea",
    "Australia/Sydney": "auseastern",
}

# Large cities that no zone is named after.
_CITIES = {
    "America/Los_Angeles": "sanfrancisco, seattle, sandiego, lasvegas",
    "America/Chicago": "dallas, houston, austin",
    "America/New_York": "boston, washingtondc, miami, atlanta, philadelphia, newyorkcity",
    "America/Toronto": "ottawa",
    "America/Sao_Paulo": "riodejaneiro, brasilia",
    "America/Bahia": "salvador",
    "Europe/Berlin": "munich, frankfurt, hamburg",
    "Europe/Rome": "milan, roma",
    "Europe/Madrid": "barcelona",
    "Europe/Zurich": "geneva, bern",
    "Europe/Vienna": "wien",
    "Europe/London": "edinburgh",
    "Europe/Istanbul": "ankara",
    "Africa/Johannesburg": "capetown",
    "Asia/Kolkata": "mumbai, bombay, delhi, newdelhi, bangalore, bengaluru, chennai",
    "Asia/Karachi": "islamabad, lahore",
    "Asia/Dubai": "abudhabi, sharjah, ajman",
    "Asia/Shanghai": "beijing, peking, shenzhen, guangzhou",
    "Asia/Tokyo": "osaka",
    "Asia/Ho_Chi_Minh": "hochiminhcity",
    "Pacific/Auckland": "wellington",
}

# Towns spelt like a zone or a country but in another time zone, which get no suggestion.
# Most were found among the towns of over 15,000 people in GeoNames (geonames.org, CC BY 4.0).
_NAMESAKES = (
    "aruja belen cajamarca center chatham chika ciro cordoba cordova curaca darassalam deblin "
    "dibai duba dumai georgia granada guadalupe harar harsin johnston kashmar krasnokamsk lapa "
    "lapao lewisville mahe malaba mandla mangla maniwa marengo midway moncao montebello "
    "monterey monticello norfolk portobelo puntarenas rioblanco rosarito samar sanjuan "
    "santaisabel smara soria stanley tambogrande telavi tiajuana vincennes "
)
NAMESAKES = frozenset(_NAMESAKES.split())

# Each table above, turned round to give the zone for a name.
ABBREVIATIONS, WINDOWS, CITIES = (
    {name: zone for zone, names in table.items() for name in names.split(", ")}
    for table in (_ABBREVIATIONS, _WINDOWS, _CITIES)
)
