PYTHON ?= python3
DEMO := examples/shop
DEMO_CASE := Refund times out after paying
REPORT ?= report.html
SEEDS ?= 1 2 3 4 5 6
BIN := .venv/bin
TOOLS := .venv/tools
actionlint_VERSION := 1.7
CONSOLE := services/sparring_gateway/console
SUBSCRIBER := examples/subscriber
NODE_AGENT := examples/node_agent
buf_VERSION := 1.66
docker-compose_VERSION := 5
etcd_VERSION := 3.4
grpcurl_VERSION := 1.9
jq_VERSION := 1
nodejs_VERSION := 22
kubernetes-server_VERSION := 1.34
kustomize_VERSION := 5
seaweedfs_VERSION := 4.18

DEPLOY_TOOLS := $(addprefix $(TOOLS)/,actionlint docker-compose etcd kustomize kubernetes-server.conda nats-server promtool)

.PHONY: run test pytest collect lint chaos bench install docs proto proto-check lock console console-check chromium

run: install
ifdef SUITE
	$(BIN)/sparring run "$(SUITE)" --html "$(REPORT)"
else
	$(BIN)/sparring run $(DEMO)/suite.yaml
	@# This agent is meant to fail cases, which is exit code 1. An error has another.
	$(BIN)/sparring run $(DEMO)/faulty.yaml --html "$(REPORT)" || [ $$? -eq 1 ]
	$(BIN)/sparring show latest --case "$(DEMO_CASE)"
	@folder=$$(mktemp -d) && set -x && \
		$(BIN)/sparring shrink latest --case "$(DEMO_CASE)" --out "$$folder/shrunk.yaml"
endif

# The linters, the downloads and the tests share the cores. A failure of any fails the whole.
test:
	@$(MAKE) --no-print-directory -k -j 12 pytest lint console-check

# The tests compile what they import, which is far less than is installed.
pytest collect: export PYTHONDONTWRITEBYTECODE =

pytest: collect chromium $(CONSOLE)/node_modules/.package-lock.json $(SUBSCRIBER)/node_modules/.package-lock.json \
		$(NODE_AGENT)/node_modules/.package-lock.json $(TOOLS)/grpcurl $(TOOLS)/jq $(TOOLS)/seaweedfs.conda $(TOOLS)/pgbouncer.debian $(DEPLOY_TOOLS) \
		$(TOOLS)/frameworks/installed $(TOOLS)/protoc/installed
	$(BIN)/pytest -n 4 --dist worksteal

# Caches the rewritten assertions, which each worker would otherwise make for itself. The run shows any error.
collect: .venv/installed
	@$(BIN)/pytest --collect-only >/dev/null 2>&1 || true

lint: .venv/installed proto-check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

chaos: install
	CHAOS_SEEDS="$(SEEDS)" CHAOS_ROUNDS=3 $(BIN)/pytest -n 2 -rP tests/faults/test_chaos.py

bench: install
	$(BIN)/python -m benchmarks $(BENCH)

# Bytecode is compiled here because PYTHONDONTWRITEBYTECODE would make every start pay for it.
install: .venv/compiled
	@$(BIN)/python -m compileall -q -x node_modules libs services

# The packages' own tests and LiteLLM's proxy server are over a quarter of the source, and we run neither.
.venv/compiled: .venv/installed
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/|/litellm/proxy/[^/]+/' .venv/lib || true
	touch $@

.venv/installed: pyproject.toml requirements.lock
	test -x $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/pip install --quiet uv; }
	$(BIN)/uv pip install --python $(BIN)/python --quiet -r requirements.lock -e .
	touch $@

docs: .venv/installed
	$(BIN)/python scripts/generate_docs.py

proto: $(TOOLS)/protoc/installed
	PATH="$(BIN):$$PATH" $(TOOLS)/protoc/bin/python -m grpc_tools.protoc -Iproto --python_out=libs \
		--include_source_info --descriptor_set_out=libs/sparring/v1/api.binpb proto/sparring/v1/*.proto
	PATH="$(BIN):$$PATH" $(TOOLS)/protoc/bin/python -m grpc_tools.protoc -Iproto --grpc_python_out=libs \
		--mypy_grpc_out=quiet:libs proto/sparring/v1/*_service.proto
	@# Only a recent generator's stubs know that a Timestamp takes a datetime.
	$(BIN)/python -m grpc_tools.protoc -Iproto --pyi_out=libs proto/sparring/v1/*.proto

proto-check: $(TOOLS)/buf
	$(TOOLS)/buf lint proto
	if git cat-file -e main:proto/buf.yaml 2>/dev/null; then \
		git archive --output=$(TOOLS)/main.tar main proto && \
		$(TOOLS)/buf breaking proto --against '$(TOOLS)/main.tar#subdir=proto'; \
	else echo "no main branch with proto/ here, so nothing to compare with"; fi

# The machine's own Node.js if it is recent enough (20.19), or else conda-forge's.
HAS_NODE = $(shell command -v npm >/dev/null && node -p 'process.features.require_module || ""' 2>/dev/null)
NODE := $(if $(HAS_NODE),,$(TOOLS)/nodejs.conda)
NPM := PATH="$(CURDIR)/$(TOOLS)/nodejs.conda/bin:$$PATH" npm --prefix $(CONSOLE)

console: $(CONSOLE)/node_modules/.package-lock.json
	$(NPM) run --silent build

console-check: $(CONSOLE)/node_modules/.package-lock.json
	$(NPM) run --silent check

$(CONSOLE)/node_modules/.package-lock.json: $(CONSOLE)/package-lock.json | $(NODE)
	$(NPM) ci

examples/%/node_modules/.package-lock.json: examples/%/package-lock.json | $(NODE)
	PATH="$(CURDIR)/$(TOOLS)/nodejs.conda/bin:$$PATH" npm --prefix examples/$* ci

chromium:
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null || \
		command -v google-chrome >/dev/null || command -v chromium-headless-shell >/dev/null || \
		{ [ "$$(id -u)" = 0 ] && apt-get update -qq && DEBIAN_FRONTEND=noninteractive \
		apt-get install -qq --no-install-recommends chromium-headless-shell fonts-liberation >/dev/null; } || \
		{ echo "The console's tests need Chromium on PATH. On Debian: sudo apt-get install chromium"; exit 1; }

# The agent frameworks, in an environment without Sparring, as an agent's own team has them.
$(TOOLS)/frameworks/installed: tests/frameworks/requirements.lock | .venv/installed
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python $(@D)
	$(BIN)/uv pip sync --quiet --python $(@D)/bin/python $<
	touch $@

# Generated code refuses a protobuf or grpcio older than its generator, so this version sets our floors.
$(TOOLS)/protoc/installed: | .venv/installed
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python $(@D)
	$(BIN)/uv pip install --quiet --python $(@D)/bin/python grpcio-tools==1.71.2
	touch $@

# A program from conda-forge.
$(TOOLS)/%: | .venv/installed
	$(BIN)/python -c 'import sys; from sparring_ops.stack.install.conda_forge import main; main(*sys.argv[1:])' \
		'$* $($*_VERSION).*' '$(CURDIR)/$@.conda' '$(CURDIR)/$(TOOLS)/downloads'
	ln -sf $*.conda/bin/$* $@

# conda-forge's Prometheus comes without it. Without apt, the test of the alert rules is skipped.
$(TOOLS)/promtool: | $(TOOLS)/kustomize
	-$(BIN)/python tests/deploy/install_from_debian.py prometheus usr/bin/promtool $@

# For the tests of a cluster, which needs a later NATS than Debian 12 has.
$(TOOLS)/nats-server: | $(TOOLS)/kustomize
	-$(BIN)/python tests/deploy/install_from_debian.py nats-server usr/sbin/nats-server $@ trixie

# conda-forge has none. Without apt, the tests through a pooler are skipped.
$(TOOLS)/pgbouncer.debian: | $(TOOLS)/kustomize
	-$(BIN)/python tests/postgres/install_pgbouncer.py $@

# A package whose programs have other names, such as weed, the S3 server of the tests.
$(TOOLS)/%.conda: | .venv/installed
	$(BIN)/python -c 'import sys; from sparring_ops.stack.install.conda_forge import main; main(*sys.argv[1:])' \
		'$* $($*_VERSION).*' '$(CURDIR)/$@' '$(CURDIR)/$(TOOLS)/downloads'

lock: .venv/installed
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --group dev \
		--no-header --no-annotate pyproject.toml -o requirements.lock
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 \
		--no-header --no-annotate tests/frameworks/requirements.in -o tests/frameworks/requirements.lock
