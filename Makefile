# Needs Python 3.11 or later, Rust and make. Everything else is installed into .venv.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
export VIRTUAL_ENV := $(abspath $(VENV))
export PYO3_PYTHON := $(VIRTUAL_ENV)/bin/python
export PIP_QUIET := 1
# maturin refuses to choose between a virtual environment and an active conda one.
unexport CONDA_PREFIX

# Runs the targets named after it side by side. Where make can, it prints each one's output whole.
# There are few of them, and a limit on their number would also ration cargo's own jobs.
TOGETHER := --no-print-directory --jobs $(if $(filter output-sync,$(.FEATURES)),--output-sync=target)

.PHONY: demo build build-checked lint lint-rust lint-python docs test test-rust test-python
.PHONY: test-free-threaded bench dist check-packages clean rust rust-linters

demo: rust $(VENV)/base
	$(BIN)/maturin develop --quiet --release
	$(BIN)/kpaths paths examples/island.csv Harbour Summit -k 5 --undirected

build: rust $(VENV)/base
	$(BIN)/maturin develop --quiet --release --extras all

# This replaces the release build in .venv, until the next `make build`. It waits for the tools,
# as maturin runs pip, and two runs of pip must not change one environment at once. It has its own
# build folder, as cargo locks a folder, and the Python tests would wait for the Rust tests' build.
build-checked: rust $(VENV)/tools
	$(BIN)/maturin develop --quiet --profile checked --target-dir target/extension --extras all

lint:
	@$(MAKE) $(TOGETHER) lint-rust lint-python

# Under the default profile, whose folder no other check locks.
lint-rust: rust-linters $(VENV)/base
	cargo fmt --check
	CARGO_INCREMENTAL=0 cargo clippy --quiet --no-default-features -- -D warnings
	CARGO_INCREMENTAL=0 cargo clippy --quiet --all-targets -- -D warnings
	CARGO_INCREMENTAL=0 cargo clippy --quiet --all-targets --all-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --quiet --no-deps --features serde

lint-python: build-checked
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest kpaths._core
	PYRIGHT_PYTHON_IGNORE_WARNINGS=1 $(BIN)/pyright --warnings --pythonpath $(BIN)/python

# From scratch, as Sphinx gives no warning for a page that it takes from its cache.
docs: build-checked
	rm -rf site
	$(BIN)/python -m sphinx --quiet --fail-on-warning docs site
	@echo "The manual is at site/index.html"

test:
	@$(MAKE) $(TOGETHER) test-rust test-python lint-rust lint-python
	@echo "All checks passed."

# The unit tests run twice: with small tuning constants, which reach rare branches on small graphs,
# and with those that users get. The other tests do so little work that optimising the crate for
# them would take far longer than it saves.
UNOPTIMISED := --profile checked --config profile.checked.package.kpaths.opt-level=0
FEATURES := batch index patterns petgraph precompiled serde
test-rust: rust
	cargo test --quiet --profile checked --lib
	KPATHS_TUNING=shipped cargo test --quiet --profile checked --lib
	cargo test --quiet $(UNOPTIMISED) --features serde --test '*'
	cargo test --quiet $(UNOPTIMISED) --features serde --doc
	cargo run --quiet $(UNOPTIMISED) --features serde --example petgraph_routes
	cargo run --quiet $(UNOPTIMISED) --features serde --example water_jugs
	for feature in '' $(FEATURES); do \
		cargo test --quiet $(UNOPTIMISED) --no-default-features --features "$$feature" --test features || exit 1; \
	done

# Each worker takes a run of neighbouring tests, so that few fixtures are built twice, and one that
# has finished takes over half of what another has left.
test-python: docs
	$(BIN)/python -m pytest --numprocesses logical --maxprocesses 8 --dist worksteal --site=site

# It has an environment and a build folder of its own, as the extension differs without a GIL.
FREE_PYTHON ?= python3.14t
FREE := target/free-threaded
# These import Polars or igraph, which have no wheel for it.
WITHOUT_WHEELS := $(patsubst %,--ignore tests/engine/test_%.py,batch batch_table real_graphs)
test-free-threaded: rust
	@$(FREE_PYTHON) -c 'import sysconfig; exit(not sysconfig.get_config_var("Py_GIL_DISABLED"))' || \
		{ echo "Name a free-threaded Python, as in: make $@ FREE_PYTHON=python3.14t" >&2; exit 1; }
	$(FREE_PYTHON) -m venv $(FREE)/venv
	$(FREE)/venv/bin/python -m pip install --upgrade "pip>=25.1" "maturin>=1.9.4,<2"
	rm -rf $(FREE)/dist
	env -u PYO3_PYTHON -u VIRTUAL_ENV $(FREE)/venv/bin/maturin build --release --locked \
		--interpreter $(FREE)/venv/bin/python --target-dir $(FREE) --out $(FREE)/dist
	$(FREE)/venv/bin/python -m pip uninstall --yes kpaths
	$(FREE)/venv/bin/python -m pip install --group free-threaded $(FREE)/dist/*.whl
	PYTHON_GIL=0 $(FREE)/venv/bin/python -m pytest tests/engine tests/runtime $(WITHOUT_WHEELS)

# OSRM's bindings need a newer Python than kpaths does. Without one, their row is left out.
OSRM_PYTHON ?= python3.12
bench: build
	$(BIN)/python -m pip install --group bench
	-$(OSRM_PYTHON) -m venv target/osrm && target/osrm/bin/python -m pip install osrm-bindings
	cargo bench --bench engine
	$(BIN)/python benches/run.py

# Not `build --sdist`: an sdist's files have old dates, so cargo could reuse a stale build.
dist: rust $(VENV)/base
	rm -rf dist
	$(BIN)/maturin sdist --out dist
	$(BIN)/maturin build --release --locked --out dist

check-packages: dist
	$(BIN)/python scripts/check_packages.py

clean:
	rm -rf $(VENV) target dist site python/kpaths/*.so

$(VENV)/base: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "kpaths needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --upgrade "pip>=25.1" "maturin>=1.9.4,<2"
	touch $@

$(VENV)/tools: $(VENV)/base
	$(BIN)/python -m pip install --group test --group docs
	touch $@

rust:
	@cargo --version >/dev/null || \
		{ echo "kpaths needs Rust, and cargo does not run. Install it from https://rustup.rs" >&2; exit 1; }

rust-linters: rust
	@{ cargo fmt --version && cargo clippy --version; } >/dev/null || \
		{ echo "The checks need rustfmt and clippy. Run: rustup component add rustfmt clippy" >&2; exit 1; }
