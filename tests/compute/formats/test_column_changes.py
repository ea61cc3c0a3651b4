"""Columns may be renamed, reordered or added: the values stay, or a message comes."""

import numpy as np
import pytest

from compute.errors import InputError
from tests.compute.formats.reading import read

STEPS = np.arange(8)
# For each method: the facts above the table, and each column's name, unit and values.
TABLES = {
    "dc": (
        "",
        [
            ("AB/2", "m", 2.0 * 1.5**STEPS),
            ("MN/2", "m", np.full(8, 0.5)),
            ("Apparent resistivity", "ohm m", 100 + 7.0 * STEPS),
            ("Error", "%", np.full(8, 3.0)),
        ],
    ),
    "tem": (
        "Loop side: 40 m\nRamp: 5 us\n",
        [
            ("Time", "us", 10.0 * 1.6**STEPS),
            ("Voltage", "V/Am2", 1e-4 * 0.3**STEPS),
            ("Error", "%", np.full(8, 2.0)),
        ],
    ),
    "mt": (
        "",
        [
            ("Frequency", "Hz", 1000 * 0.5**STEPS),
            ("Rho xy", "ohm m", 100 + 3.0 * STEPS),
            ("Phase xy", "deg", 40.0 + STEPS),
            ("Rho yx", "ohm m", 80 + 2.0 * STEPS),
            ("Phase yx", "deg", -140.0 + STEPS),
        ],
    ),
    "sip": (
        "",
        [
            ("Frequency", "Hz", 1000 * 0.3**STEPS),
            ("Amplitude", "ohm m", 200 + 2.0 * STEPS),
            ("Phase", "mrad", -20.0 + STEPS),
        ],
    ),
    "borehole": (
        "Borehole: B1\n",
        [
            ("Top depth", "m", 3.0 * STEPS),
            ("Base depth", "m", 3.0 * STEPS + 3),
            ("Lithology", "", np.array(["sand", "clay"] * 4)),
        ],
    ),
}
RENAMINGS = (
    str.upper,
    str.lower,
    lambda name: name.replace(" ", "_"),
    lambda name: " ".join(reversed(name.split())),
    lambda name: f"  {name} ",
    lambda name: f"Measured {name}",
    lambda name: f"obs_{name}",
    lambda name: name.title().replace(" ", ""),
    lambda name: "Zork",
)
UNIT_STYLES = ("{} ({})", "{} [{}]", "{}[{}]")
STRANGERS = ("Operator", "Battery (V)", "Temperature (C)", "Stacks", "Quux", "Weather")
DECOYS = ("Calculated {}", "{} model", "log {}", "{} max", "{} old", "{} 2")


def written(facts, headings, columns):
    rows = (";".join(map(str, row)) for row in zip(*columns, strict=True))
    return facts + "\n".join([";".join(headings), *rows]) + "\n"


def heading(name, unit, style="{} ({})"):
    return style.format(name, unit) if unit else name


def values_of(batch):
    return [(own["method"], own["columns"]) for own in batch.describe()["datasets"]]


def changed(method, seed):
    """Return the text of a table with changes, and the headings that are new or have changed."""
    generator, (facts, table) = np.random.default_rng(seed), TABLES[method]
    style = generator.choice(UNIT_STYLES)
    columns = [
        (heading(generator.choice(RENAMINGS)(name), unit, style), values, True)
        if generator.random() < 0.35
        else (heading(name, unit, style), values, False)
        for name, unit, values in table
    ]
    for name in generator.choice(STRANGERS, generator.integers(3), replace=False):
        columns.append((str(name), generator.integers(1, 99, 8), True))
    if generator.random() < 0.4:
        name, unit, values = table[generator.integers(len(table))]
        decoy = heading(generator.choice(DECOYS).format(name), unit, style)
        columns.append((decoy, values[::-1] if values.dtype.kind == "U" else 1.37 * values, True))
    headings, values, new = zip(
        *(columns[i] for i in generator.permutation(len(columns))), strict=True
    )
    touched = [name.strip() for name, is_new in zip(headings, new, strict=True) if is_new]
    return written(facts, headings, values), touched


def outcome(method, seed):
    """Return "same", "refused", "named" if a remark quotes a changed heading, or "misread"."""
    facts, table = TABLES[method]
    plain = written(facts, [heading(*column[:2]) for column in table], [own[2] for own in table])
    text, touched = changed(method, seed)
    try:
        batch = read(text)
    except InputError:
        return "refused"
    remarks = " ".join([*batch.assumed, *batch.warnings])
    if values_of(batch) == values_of(read(plain)):
        strangers = [name for name in touched if name in STRANGERS]
        return "same" if all(name in remarks for name in strangers) else "misread"
    return "named" if any(name in remarks for name in touched) else "misread"


@pytest.mark.parametrize("method", TABLES)
def test_the_values_stay_or_a_message_names_the_column(method):
    outcomes = {seed: outcome(method, seed) for seed in range(80)}
    assert [changed(method, seed)[0] for seed in outcomes if outcomes[seed] == "misread"] == []
    assert list(outcomes.values()).count("same") >= 40
