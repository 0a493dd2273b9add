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
RUN python3 -m venv /opt/tbdash && pip install --no-cache-dir --requirement requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . && pip uninstall --yes pip
# Drop what serving never reads: headers, tests, source maps, Jupyter's files. CasADi ships most libraries three times.
RUN packages=$(python3 -c "import site; print(site.getsitepackages()[0])") \
    && rm -rf /opt/tbdash/share "$packages/casadi/include" "$packages/plotly/labextension" \
    && find "$packages/numpy" "$packages/scipy" -type d -name tests -prune -exec rm -r {} + \
    && find "$packages" -type f \( -name '*.a' -o -name '*.js.map' \) -delete \
    && hardlink --ignore-time --ignore-mode "$packages/casadi"

# Running each study compiles its model. A compiler's failure is only a warning to tbdash, so any warning fails the build.
RUN set -e; \
    tbdash studies --json > studies.json; \
    names=$(python3 -c "import json; print(*(each['name'] for each in json.load(open('studies.json'))['studies']))"); \
    for name in $names; do \
        for command in simulate control; do \
            tbdash "$command" "$name" --json > /dev/null 2>> warnings || { cat warnings; exit 1; }; \
        done; \
    done; \
    cat warnings; \
    test ! -s warnings; \
    ls "$TBDASH_CACHE_DIR"/compiled/*.so; \
    rm -rf "$TBDASH_CACHE_DIR/results" "$TBDASH_CACHE_DIR/locks"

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
CMD ["serve", "--host", "0.0.0.0", "--port", "8050"]
