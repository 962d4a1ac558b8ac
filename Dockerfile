FROM python:3.11.14-slim-bookworm AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY . .
# The constraints pin every dependency. Wheels only, so the image needs no compiler.
RUN python -m venv /opt/cohortgate \
    && /opt/cohortgate/bin/pip install --only-binary :all: --constraint constraints.txt ".[postgresql]"

FROM python:3.11.14-slim-bookworm
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin cohortgate \
    && install --directory --owner 10001 --mode 700 /var/lib/cohortgate
COPY --from=build /opt/cohortgate /opt/cohortgate
ENV PATH=/opt/cohortgate/bin:$PATH \
    COHORTGATE_HOME=/var/lib/cohortgate \
    MPLCONFIGDIR=/tmp/matplotlib \
    PYTHONUNBUFFERED=1
USER 10001
WORKDIR /var/lib/cohortgate
VOLUME /var/lib/cohortgate
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=15s --start-period=60s \
    CMD ["python", "-Ic", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050); c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["cohortgate"]
CMD ["serve", "--host", "0.0.0.0"]
