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
RUN python3 -m venv /opt/tbdash && pip install --no-cache-dir --no-compile --requirement requirements.txt
COPY . .
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
# Drop what tbdash never reads: other languages, tests, source maps, Jupyter's files, and all of CasADi's solvers but three.
# hadolint ignore=DL3003
RUN pip install --no-cache-dir --no-compile --no-deps . \
    && pip uninstall --yes pip \
    && cd /opt/tbdash/lib/python3*/site-packages \
    && rm -rf /opt/tbdash/share {dash,plotly}/labextension plotly/package_data/{datasets,widgetbundle.js} \
    && find numpy scipy matplotlib pandas -type d -name tests -prune -exec rm -r {} + \
    && find . -type f \( -name '*.a' -o -name '*.js.map' -o -name '*.dev.js' -o -name '*.pyi' -o -name '*.pyc' \) -delete \
    && find fontTools \( -name '*.so' -o -name '*.c' \) -delete \
    && find babel/locale-data -name '*.dat' ! -name root.dat ! -name 'en*' ! -name 'fr*' -delete \
    && mv casadi /all-casadi \
    && mkdir casadi \
    && used=(/all-casadi/{_casadi,libcasadi_{integrator_cvodes,nlpsol_ipopt,linsol_qr}}.so) \
    && ldd "${used[@]}" | grep -o '/all-casadi/[^ :]*' | sort -u | xargs cp -t casadi \
    && cp -r /all-casadi/{*.py,tools} casadi \
    && cp -r /all-casadi/include/licenses casadi \
    && rm -r /all-casadi

# A compiler's failure is only a warning to tbdash, so any warning fails the build. The commands after the first try what
# is left of the libraries, and leave bytecode for just the modules in use.
WORKDIR /trial
RUN python3 -m tbdash.cli.precompile 2>&1 | tee warnings \
    && test ! -s warnings \
    && TBDASH_COMPILE=0 tbdash simulate cameroon-seir \
    && TBDASH_COMPILE=0 tbdash simulate cameroon-2015 --set theta=500 \
    && tbdash control cameroon-seir-control --method direct \
    && tbdash report cameroon-seir -o brief.docx --lang fr \
    && tbdash report cameroon-seir -o brief.xlsx \
    && python3 -c "import tbdash.cli.server as s; assert s.create_app().server.test_client().get('/').status_code == 200" \
    && find "$TBDASH_CACHE_DIR" -mindepth 1 -maxdepth 1 ! -name compiled -exec rm -r {} +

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
