# The system's Python comes first: distributions optimise their builds, and pyenv by default does not.
PYTHON ?= $(shell for each in /usr/bin/python3.11 python3.11; do \
	$$each -c "import ensurepip" 2>/dev/null && echo $$each && exit; done; echo python3)
PORT ?= 8050
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check
LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
# Installs a package, but only as root on Debian.
APT = { grep -qsx ID=debian /etc/os-release && [ "$$(id -u)" = 0 ] \
	&& { apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $(1); }; }

.PHONY: run test test-image lint lock compiler browser redis nginx buildah

run: compiler
	$(BIN)/tbdash serve --port $(PORT) --prepare

# For speed, the tests' many processes store their bytecode, and keep the memory that large arrays free.
test: .venv/requirements-dev.installed browser redis nginx
	OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=268435456 \
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-image: buildah | $(BIN)/pip
	tests/image/run

lint: .venv/requirements-dev.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile

# Keeps the pins that still fit pyproject.toml. `make lock UPGRADE=1` takes the newest versions.
lock: .venv/requirements-dev.installed
	$(LOCK) $(if $(UPGRADE),--upgrade) --output-file requirements.txt
	$(LOCK) $(if $(UPGRADE),--upgrade) --extra dev --constraints requirements.txt --output-file requirements-dev.txt

# The system's C compiler if it works, or else PyPI's.
compiler: .venv/requirements.installed
	@$(BIN)/python -c "from tbdash.numerics.ode.system import lacks_compiler; raise SystemExit(lacks_compiler())" 2>/dev/null \
	|| { echo "Installing ziglang, since this machine has no C compiler."; $(PIP) --constraint requirements-dev.txt ziglang; } \
	|| echo "Without a C compiler, the programme model is slow."

# Debian's headless Chromium, which is the quickest, or else a Chromium on the PATH, or else Playwright's own.
browser: .venv/requirements-dev.installed
	@command -v chromium-headless-shell || $(call APT,chromium-headless-shell) \
	|| command -v chromium || command -v chromium-browser || command -v google-chrome \
	|| $(BIN)/playwright install chromium

# The tests start a Redis of their own.
redis:
	@command -v redis-server || $(call APT,redis-server) \
	|| echo "Install redis-server to run the tests of several machines."

# The tests start an nginx of their own.
nginx:
	@command -v nginx || command -v /usr/sbin/nginx || $(call APT,nginx) \
	|| echo "Install nginx to run the test behind a proxy."

# The image is built with these where Docker cannot build it.
buildah:
	@{ command -v buildah && command -v debootstrap && command -v ip; } || $(call APT,buildah debootstrap iproute2) \
	|| echo "Without Docker, the test of the image needs root, buildah, debootstrap and iproute2."

.venv/requirements.installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(PIP) --requirement $<
	$(PIP) --no-deps --editable .
	@touch $@

# uv takes seconds where pip takes minutes, but it does not read pip's settings for a mirror. pip then takes over.
.venv/requirements-dev.installed: requirements-dev.txt pyproject.toml | $(BIN)/pip
	$(PIP) --constraint $< uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --requirement $< --editable . || $(PIP) --requirement $< --editable .
	@touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv
