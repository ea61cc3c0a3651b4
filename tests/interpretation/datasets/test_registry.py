"""The two registries of methods, and that nothing goes around them."""

import ast
import re
import subprocess
import sys
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import ClassVar

import pytest

from compute import InputError
from compute.data.measured import Measured
from compute.exports.tables import by_method
from compute.inversion.one_d.residuals import Block, make_blocks
from compute.methods import METHODS, sounding_methods
from compute.methods.documents import from_document
from compute.methods.masking import default_masks
from compute.methods.registry import Registry
from interpretation.datasets.descriptions import setup
from interpretation.datasets.methods import PRESENTATIONS, curves_of
from tests.support import ROOT

KEYS = {method.key for method in METHODS}
KEYS |= {system.key for method in METHODS for system in method.systems}
CLASSES = {method.data.__name__ for method in METHODS}
REGISTRIES = ("compute/methods/*", "interpretation/datasets/methods/*")

# Files that may compare a method's key or class, with the names and the reason.
EXCEPTIONS = {
    "compute/inversion/one_d/observations.py": ("mt", "a value of the setting `static_shift`"),
    "compute/workflows/examination.py": ("mt", "a value of the setting `static_shift`"),
    "compute/formats/tables/reading.py": ("sip", "SIP and MT tables can have the same headings"),
    "compute/inversion/one_d/residuals.py": ("dc", "a value of the setting `static_shift`"),
    "compute/inversion/one_d/impedance_residuals.py": ("mt", "a value of that setting"),
    "interpretation/models/datasets.py": ("Spectrum", "assertions that narrow a type"),
    "interpretation/soundings/distortions.py": ("tem", "a value of the setting `way`"),
}


def python(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_toy_method_works_throughout():
    """It has a process of its own, since settings and forms are built from the registry once."""
    checks = Path(__file__).with_name("toy_checks.py")
    output = python(
        "import pytest; from tests.interpretation.datasets import toy_method; "
        f"toy_method.register(); raise SystemExit(pytest.main(['-q', {str(checks)!r}]))"
    )
    assert f"{checks.read_text().count('def test_')} passed" in output
    assert "probe" not in METHODS and "probe" not in PRESENTATIONS


def test_the_manual_quotes_the_toy_method():
    source = Path(__file__).with_name("toy_method.py").read_text()
    manual = (ROOT / "docs" / "adding-a-method.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", manual, re.S)
    assert examples and not [example for example in examples if example not in source]


def test_models_and_readers_load_no_solver():
    modules = python(
        "import sys, django; django.setup(); import compute.formats.batch; print(*sys.modules)"
    ).split()
    assert "compute.methods" in modules
    solvers = ("numba", "compute.forward", "compute.inversion")
    assert not [module for module in modules if module.startswith(solvers)]


@pytest.mark.parametrize("method", list(METHODS), ids=lambda method: method.key)
def test_every_declared_part_loads(method):
    presentation = PRESENTATIONS[method.key]
    assert presentation.method is method
    assert bool(presentation.curves) == (method.key in sounding_methods())
    assert not method.misfit or issubclass(method.misfit(), Block)
    assert not method.table_reader or method.table_reader.kind().method == method.key
    for system in method.systems:
        assert system.schema().model_fields["method"].annotation.__args__ == (system.key,)


@pytest.mark.parametrize("key", ["unknown", "mt"])
@pytest.mark.parametrize(
    "use",
    [
        default_masks,
        setup,
        curves_of,
        lambda sounding: by_method([sounding]),
        lambda sounding: make_blocks([sounding], "determinant", False),
    ],
)
def test_an_unknown_class_is_an_error(use, key):
    @dataclass(frozen=True, kw_only=True)
    class Stranger(Measured):
        method: ClassVar[str] = key

    with pytest.raises(TypeError, match="No method is registered for Stranger"):
        use(Stranger(station="S", columns={}))


def test_an_unknown_key_is_refused():
    with pytest.raises(InputError, match='There is no method "radar"'):
        METHODS["radar"]
    with pytest.raises(InputError, match="method"):
        from_document({"method": "radar", "columns": {"frequency": [1], "rho_xy": [1]}})


def test_a_method_registers_once_and_in_time():
    registry = Registry()
    registry.register(METHODS["mt"])
    with pytest.raises(ValueError, match="registered already"):
        registry.register(METHODS["mt"])
    assert list(registry) == [METHODS["mt"]]
    with pytest.raises(RuntimeError, match="too late"):
        registry.register(METHODS["dc"])


def named(node):
    """Yield the keys and classes that an operand is, or lists."""
    match node:
        case ast.Constant(value=name) if name in KEYS:
            yield name
        case ast.Name(id=name) | ast.Attribute(attr=name) if name in CLASSES:
            yield name
        case ast.Tuple(elts=parts) | ast.List(elts=parts) | ast.Set(elts=parts):
            for part in parts:
                yield from named(part)
        case ast.BinOp(left=left, right=right):
            yield from (*named(left), *named(right))


def compared(node):
    """Return the operands of a comparison, a type test, a `case`, a lookup or a query's filter."""
    match node:
        case ast.Compare():
            return [node.left, *node.comparators]
        case ast.Call(func=ast.Name(id="isinstance" | "issubclass")):
            return node.args[1:]
        case ast.Call(func=ast.Attribute(attr="filter" | "exclude" | "get") | ast.Name(id="Q")):
            return [keyword.value for keyword in node.keywords]
        case ast.MatchValue(value=operand) | ast.MatchClass(cls=operand):
            return [operand]
        case ast.Subscript(value=ast.Dict(keys=keys)):
            return keys
        case ast.BinOp(op=ast.BitAnd() | ast.Sub()):
            return [node.left, node.right]
    return []


def switches(source, suffix):
    if suffix == ".html":
        conditions = " ".join(re.findall(r"{% (?:el)?if (.*?)%}", source, re.S))
        return KEYS & set(re.findall(r"[\"'](\w+)[\"']", conditions))
    nodes = ast.walk(ast.parse(source))
    return {name for node in nodes for operand in compared(node) for name in named(operand)}


@pytest.mark.parametrize(
    ("source", "suffix"),
    [
        ('a.method == "fdem"', ".py"),
        ('key not in ("x", "tem")', ".py"),
        ("isinstance(a, int | soundings.DcSounding)", ".py"),
        ("type(a) is Spectrum", ".py"),
        ("match a:\n case MtSounding(): pass", ".py"),
        ('rows.filter(dataset__method="sip")', ".py"),
        ('{"lotem": 1}[key]', ".py"),
        ('keys & {"csamt"}', ".py"),
        ('{% if a %}{% elif "mt" in method.parts %}', ".html"),
    ],
)
def test_a_switch_is_found(source, suffix):
    assert len(switches(source, suffix)) == 1


def test_no_switch_on_a_method_outside_the_registries():
    found = {}
    for pattern in (
        "compute/**/*.py",
        "emweb/**/*.py",
        "interpretation/**/*.py",
        "frontend/**/*.html",
    ):
        for path in ROOT.glob(pattern):
            name = path.relative_to(ROOT).as_posix()
            if not any(fnmatch(name, exempt) for exempt in REGISTRIES):
                found[name] = switches(path.read_text(), path.suffix)
    allowed = {name: set(names.split()) for name, (names, _) in EXCEPTIONS.items()}
    # An exception that is no longer needed fails too.
    assert {name: names for name, names in found.items() if names} == allowed
