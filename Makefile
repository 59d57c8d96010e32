# Each target sets up what it needs.
SCRIPTS := deploy/scripts
TARGET := $(or $(CARGO_TARGET_DIR),target)
METERFLOW := $(TARGET)/release/meterflow
RELEASE := 89ad7a5
PYTHON := $(SCRIPTS)/python.sh

.PHONY: demo up down test upgrade bench chaos simulation fuzz lint dist build rocksdb

demo: ## Settle the built-in example year. It builds neither RocksDB nor the Kafka client
	@$(SCRIPTS)/need.sh demo
	cargo run --locked -p meterflow-synthetic --example demo

up: build ## Start Kafka, a worker, Prometheus and a live feed on loopback
	@$(SCRIPTS)/need.sh broker monitor
	@$(SCRIPTS)/stack.sh up

down: ## Stop them
	@$(SCRIPTS)/stack.sh down

test: rocksdb ## Run every test, those on a real broker included
	@$(SCRIPTS)/need.sh broker monitor test package
	cargo test --locked --workspace
	METERFLOW_BINARY=$(abspath $(TARGET))/debug/meterflow $(PYTHON) pytest -q load-tests/acceptance
	$(PYTHON) python load-tests/chaos/run.py --binary $(TARGET)/debug/meterflow --short

upgrade: build ## Upgrade from the last release, which it builds from git's history, by the manual's steps
	@$(SCRIPTS)/need.sh broker
	released=$$($(SCRIPTS)/released.sh $(RELEASE)) && RELEASED_BINARY=$$released METERFLOW_BINARY=$(abspath $(METERFLOW)) \
		$(PYTHON) pytest -q load-tests/acceptance/test_upgrade.py load-tests/acceptance/released.py

chaos: build ## Three brokers and three workers through 100 faults and 5 million readings
	@$(SCRIPTS)/need.sh broker
	$(PYTHON) python load-tests/chaos/run.py --binary $(METERFLOW) $(CHAOS)

bench: build ## Measure against Kafka Streams, a bare consumer and DuckDB
	@$(SCRIPTS)/need.sh broker
	cargo build --locked --release --example bare
	$(PYTHON) python load-tests/bench/run.py --binary $(METERFLOW) --bare $(TARGET)/release/examples/bare \
		--out $(TARGET)/bench.json $(BENCH)

simulation: rocksdb ## Run the simulation on 100,000 seeds
	SEEDS=$(or $(SEEDS),0..100000) cargo test --locked --profile checked --workspace --test simulation any_crash

fuzz: ## Fuzz each reader for ten minutes
	load-tests/fuzz/run.sh

lint: rocksdb ## Check formatting, and lint everything
	@$(SCRIPTS)/need.sh lint broker
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	shellcheck -x .ci/run deploy/*/*.sh load-tests/*/*.sh load-tests/*/*/*.sh
	$(SCRIPTS)/lint-web.sh
	deploy/ledger/run.sh lint
	load-tests/bench/streams/run.sh lint
	load-tests/policy/run.sh lint
	$(PYTHON) ruff check --quiet .
	$(PYTHON) ruff format --quiet --check .
	$(PYTHON) mypy --strict --ignore-missing-imports --explicit-package-bases $(shell find deploy load-tests -name '*.py' -not -path '*/acceptance/*' -not -path '*/node_modules/*')

dist: build ## Build a Debian package and a tarball into dist/
	@$(SCRIPTS)/need.sh package
	$(SCRIPTS)/dist.sh $(METERFLOW)
	$(SCRIPTS)/tarball.sh $(METERFLOW)

build: rocksdb ## Build target/release/meterflow
	cargo build --locked --release --bin meterflow

rocksdb:
	@$(SCRIPTS)/need.sh build
	@$(SCRIPTS)/rocksdb.sh
