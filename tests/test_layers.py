"""A layer imports only from those below it, no family of units from another, and no modules from each other."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ("data", "solver", "population", "properties", "unit_models", "flowsheets", "studies", "app")
#: The folders of unit_models that are no family. Each imports only from those before it.
SHARED = ("core", "numerics", "laws", "residence")


def module_name(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return ".".join(("solidsheet", *(part for part in parts if part not in ("app", "__init__"))))


FILES = {module_name(file): file for layer in LAYERS for file in (ROOT / layer).rglob("*.py")}


def imported(source):
    """The modules of solidsheet that some source text imports, anywhere in it and even if only for their types."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would hide its layer"
            names += [name if (name := f"{node.module}.{alias.name}") in FILES else node.module for alias in node.names]
    return {name for name in names if name.partition(".")[0] == "solidsheet"}


IMPORTS = {name: imported(file.read_text("utf-8")) for name, file in FILES.items()}


def folders(module):
    """The layer, and the folder within it."""
    return (*FILES[module].relative_to(ROOT).parts[:-1], "")[:2]


def test_the_check_sees_every_kind_of_import():
    source = "import solidsheet.solver\ndef f():\n    from solidsheet import studies, load\nimport numpy"
    assert imported(source) == {"solidsheet.solver", "solidsheet.studies", "solidsheet"}
    assert folders("solidsheet.unit_models.roasting.grate.bed") == ("unit_models", "roasting")
    assert folders("solidsheet") == ("app", "")


def test_imports_go_downward():
    level = {name: LAYERS.index(folders(name)[0]) for name in FILES}
    assert not [(name, other) for name, others in IMPORTS.items() for other in others if level[other] > level[name]]


def test_no_family_of_units_imports_another():
    inside = {name: folders(name)[1] for name in FILES if folders(name)[0] == "unit_models"}
    del inside["solidsheet.unit_models"]
    assert len(set(inside.values()) - set(SHARED)) >= 6
    for name, own in inside.items():
        allowed = {own, *SHARED[: SHARED.index(own) if own in SHARED else None]}
        assert not [o for o in IMPORTS[name] if folders(o)[0] == "unit_models" and folders(o)[1] not in allowed], name


def test_no_modules_import_each_other_in_a_circle():
    try:
        TopologicalSorter(IMPORTS).prepare()
    except CycleError as error:
        pytest.fail(" is imported by ".join(error.args[1]))


def test_every_folder_says_what_belongs_in_it():
    holding_modules = {file.parent for file in FILES.values()} - {ROOT / "flowsheets" / "cases"}
    assert not [f for f in holding_modules if not ast.get_docstring(ast.parse((f / "__init__.py").read_text("utf-8")))]
