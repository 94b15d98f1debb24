PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark speed papers install

demo: install
	$(BIN)/ditto-gym demo --out runs/demo

test: install
	$(BIN)/pytest -n 2

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: install runs/ecml-robust.yaml
	$(BIN)/ditto-gym benchmark --config configs/benchmark.yaml --out runs/benchmark
	$(BIN)/ditto-gym benchmark --config configs/benchmark-baselines.yaml --out runs/benchmark-baselines
	$(BIN)/python benchmarks/publish.py

runs/ecml-robust.yaml: | install
	$(BIN)/ditto-gym timetable ecml --config configs/robust-ecml.yaml --out $@

speed: install runs/peers/installed
	$(BIN)/python benchmarks/speed.py --out runs/speed.md
	$(BIN)/python benchmarks/publish.py

runs/peers/installed: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv runs/peers
	runs/peers/bin/pip install --quiet -r $<
	touch $@

papers: install
	mkdir -p runs
	$(BIN)/ditto-gym reproduce --json --out runs/reproduce | $(BIN)/python benchmarks/papers.py > runs/reproduce.md
	mv runs/reproduce.md runs/papers.md
	$(BIN)/python benchmarks/publish.py

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e ".[train,cluster,dev]"
	touch $@
