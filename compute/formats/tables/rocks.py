"""Tables of analyses and of ages, with a row for each sample."""

from compute.data.names import LONGEST_NAME
from compute.errors import validate
from compute.formats.tables.declared import Column, columns_of, read_columns
from compute.formats.tables.plain import naming
from compute.formats.tables.separating import cell_name
from compute.formats.text import LineError
from compute.lab.dating import Dating
from compute.lab.geochemistry import ELEMENTS, OXIDES, Analysis
from compute.schema import Schema

_TOTALS = {"Fe2O3": ("Fe2O3t", "Fe2O3tot", "TFe2O3"), "FeO": ("FeOt", "FeOtot")}
_COLUMNS = (
    {"sample": Column(("sample", "sample name", "sample id", "sample no", "name", "id"))}
    | {"unit": Column(("unit", "group"))}
    | {oxide: Column((oxide, *_TOTALS.get(oxide, ())), "%") for oxide in OXIDES}
    | {element: Column((element,), "ppm") for element in ELEMENTS}
)


class Rock(Schema):
    line: int
    sample: str
    unit: str = ""
    analysis: Analysis = {}
    dating: Dating | None = None


def read_rocks(name: str, content: bytes, ages: bool) -> tuple[list[Rock], list[str]]:
    """Return the rows of a table of samples, and what was assumed.

    Parameters
    ----------
    name : str
        Of the file, for messages.
    content : bytes
        The file.
    ages : bool
        The table holds K-Ar ages rather than whole-rock analyses.
    """
    named = {key: _COLUMNS[key] for key in ("sample", "unit")}
    with naming(name):
        rows, assumed = read_columns(
            name,
            content,
            named | columns_of(Dating) if ages else _COLUMNS,
            lambda found: "sample" in found and bool(set(found) - {"sample", "unit", "mineral"}),
            '"Sample" and ' + ('"Age", or "K" and "Argon"' if ages else 'such as "SiO2" or "Rb"'),
        )
        rocks = []
        for line, values in rows:
            own = {key: cell_name(values.pop(key, "")) for key in named}
            if not 0 < len(own["sample"]) <= LONGEST_NAME:
                raise LineError(line, "the name of the sample is missing, or too long.")
            listed = {"dating" if ages else "analysis": values, "line": line}
            rocks.append(validate(Rock, own | listed, f"line {line}"))
        return rocks, assumed
