PYTHON ?= python3
BIN := .venv/bin
LAYERS := studies flowsheets unit_models properties population solver data

.PHONY: demo test test-slow lint wheel-check docs validation benchmarks convergence

demo: .venv/.run
	$(BIN)/solidsheet optimize urea_loop

test: .venv/.test
	$(BIN)/pytest -q -n 2 --dist loadfile -m 'not slow'

test-slow: .venv/.test
	$(BIN)/pytest -q -n 2 -m slow

# mypy cannot follow package_dir, so it gets the package as a folder of links.
lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/lint && mkdir -p build/lint/solidsheet
	cd build/lint/solidsheet && ln -s ../../../app/* $(addprefix ../../../,$(LAYERS)) .
	cd build/lint && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p solidsheet

# The wheel has to hold every file of the source, and run the main job away from the checkout.
wheel-check: .venv/.run
	rm -rf build/lib build/wheel && $(BIN)/python -m pip install -q --no-deps --target build/wheel .
	for file in $$(git ls-files app $(LAYERS)); do cmp $$file build/wheel/solidsheet/$${file#app/} || exit 1; done
	cd build/wheel && ../../$(BIN)/python -m solidsheet optimize urea_loop --classes 50 --out report
	cd build/wheel && ../../$(BIN)/python -c 'import solidsheet.solver as s; assert "wheel" in s.__file__, s.__file__'

docs: .venv/.run
	$(BIN)/python docs/generate.py

validation: .venv/.test
	$(BIN)/pytest -q -n 2 --dist loadfile --validation-page=docs/validation.md

benchmarks: .venv/.test
	$(BIN)/python benchmarks/run.py

convergence: .venv/.test
	$(BIN)/python benchmarks/convergence.py

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "solidsheet needs Python 3.11 or newer; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: setup.cfg setup.py | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.test: setup.cfg setup.py | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[test,lint]'
	touch $@ .venv/.run
