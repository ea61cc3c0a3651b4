"""How the definition of a coordinate system can make PROJ open a file or an address.

PROJ opens some while it parses a definition, so only the text can be examined.
"""

import re

_FLAGS = re.IGNORECASE | re.ASCII
_PARAMETER = re.compile(r"(?:init|grids|file|model)\W*=", _FLAGS)
_BUILT_IN = re.compile(r"\+(?:nadgrids=@null|init=epsg:\d+)(?= +\+[a-z]| *\Z)", _FLAGS)
_EXTENSION = re.compile(r'EXTENSION\["PROJ4","([^"]*)"\]')
_NODE = re.compile(
    r"PROJ4_GRIDS|PARAMETERFILE|GEOIDMODEL|PROJ CRS string|(?:PROJECTION|METHOD)\W+PROJ[ -]", _FLAGS
)


def wkt_names_file(text: str) -> bool:
    """Tell whether well-known text, or anything that holds some, may name a file.

    Examples
    --------
    >>> wkt_names_file('DATUM["own",EXTENSION["PROJ4_GRIDS","shift.gsb"]]')
    True
    >>> wkt_names_file('DATUM["Unknown based on Bessel using nadgrids=shift.gsb"]')
    False
    """
    if _NODE.search(text):
        return True
    extensions = _EXTENSION.findall(text)
    if len(extensions) < text.upper().count("EXTENSION"):  # One is written in an unusual way.
        return bool(_PARAMETER.search(text))
    return any(map(_parameters_name_file, extensions))


def names_file(definition: str) -> bool:
    """Tell whether a definition in any of pyproj's notations may name a file."""
    from pyproj.crs import is_wkt

    if is_wkt(definition):
        return wkt_names_file(definition)
    # JSON can spell any word with escapes.
    return "{" in definition or _parameters_name_file(definition)


def _parameters_name_file(parameters: str) -> bool:
    return bool(_PARAMETER.search(_BUILT_IN.sub("", parameters)))
