"""Each layer is a folder at the top, and a subpackage once installed. All that is in those folders is shipped."""

from setuptools import find_packages, setup

LAYERS = ("studies", "flowsheets", "unit_models", "properties", "population", "solver", "data")
FOLDERS = {"solidsheet": "app"} | {f"solidsheet.{layer}": layer for layer in LAYERS}

setup(
    package_dir=FOLDERS,
    packages=[*FOLDERS, *(f"{name}.{inner}" for name, folder in FOLDERS.items() for inner in find_packages(folder))],
    package_data={name: ["**/*"] for name in FOLDERS},
    exclude_package_data={"": ["*.pyc"]},
)
