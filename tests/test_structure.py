"""What import-linter's contracts cannot say."""

from graphlib import TopologicalSorter

import grimp
import pytest

FACES = {"views", "api", "forms", "figures", "urls", "templatetags", "management"}


@pytest.fixture(scope="module")
def imports():
    graph = grimp.build_graph(
        "compute", "interpretation", "emweb", exclude_type_checking_imports=True, cache_dir=None
    )
    return {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}


def is_face(module):
    return module.startswith("interpretation.") and bool(FACES & set(module.split(".")))


def test_no_module_imports_itself_by_a_detour(imports):
    order = list(TopologicalSorter(imports).static_order())  # A cycle raises, and is named.
    assert order.index("interpretation.models") < order.index("interpretation.urls")


def test_rules_know_no_page(imports):
    rules = [name for name in imports if name.startswith("interpretation.") and not is_face(name)]
    faces = {used for rule in rules for used in imports[rule] if is_face(used)}
    assert faces == {"interpretation.common.figures.colours"}  # Exported sections are painted too.
