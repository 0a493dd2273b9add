# Any Debian or Ubuntu image with Python 3.11 or later, and its venv module, will do.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
# The compiler's version follows the base, and stays behind in this stage.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gcc libc6-dev \
    && rm -rf /var/lib/apt/lists/*
ENV PATH=/opt/tbdash/bin:$PATH TBDASH_CACHE_DIR=/var/cache/tbdash
WORKDIR /source
COPY requirements.txt .
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
# Drop only what cannot matter (Jupyter's files, tests and source maps), or what `make test-image` shows to be unused
# (all of CasADi's solvers but three).
# hadolint ignore=DL3003
RUN python3 -m venv /opt/tbdash \
    && pip install --no-cache-dir --requirement requirements.txt \
    && cd /opt/tbdash/lib/python3*/site-packages \
    && rm -rf /opt/tbdash/share/jupyter {dash,plotly}/labextension \
    && find numpy scipy matplotlib pandas -type d -name tests -prune -exec rm -r {} + \
    && find dash -name '*.js.map' -delete \
    && mv casadi /all-casadi \
    && mkdir casadi \
    && used=(/all-casadi/{_casadi,libcasadi_{integrator_cvodes,nlpsol_ipopt,linsol_qr}}.so) \
    && ldd "${used[@]}" | grep -o '/all-casadi/[^ :]*' | sort -u | xargs cp -t casadi \
    && cp -a /all-casadi/{*.py,__pycache__,tools,include/licenses} casadi \
    && rm -r /all-casadi
COPY . .
# A compiler's failure is only a warning to tbdash, so any warning fails the build. -P prefers the installed tbdash.
RUN pip install --no-cache-dir --no-deps . \
    && pip uninstall --yes pip \
    && python3 -P -m tbdash.cli.precompile 2>&1 | tee warnings \
    && test ! -s warnings

FROM ${BASE}
ENV PATH=/opt/tbdash/bin:$PATH TBDASH_CACHE_DIR=/var/cache/tbdash
RUN useradd --uid 10001 --create-home tbdash
COPY --from=build /opt/tbdash /opt/tbdash
COPY --from=build --chown=10001:10001 /var/cache/tbdash /var/cache/tbdash
USER 10001
WORKDIR /home/tbdash
EXPOSE 8050
HEALTHCHECK --start-period=20s --timeout=10s \
    CMD ["python3", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8050/healthz')"]
ENTRYPOINT ["tbdash"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8050", "--prepare"]
