# One image for every service. From the repository's root:
#   docker build -f deploy/Dockerfile -t sparring:0.1.0 .
FROM python:3.11.14-slim-bookworm AS build
ENV UV_COMPILE_BYTECODE=1 UV_LINK_MODE=copy UV_PYTHON_DOWNLOADS=never VIRTUAL_ENV=/opt/sparring
RUN pip install --no-cache-dir uv==0.13.15 && uv venv /opt/sparring
WORKDIR /source
# The libraries first, so that a change to the code reuses their layer.
COPY pyproject.toml requirements.lock ./
RUN uv pip install --no-cache --requirements pyproject.toml --extra all --constraints requirements.lock
COPY . .
RUN uv pip install --no-cache --no-deps .

FROM python:3.11.14-slim-bookworm
RUN groupadd --gid 10001 sparring \
 && useradd --uid 10001 --gid 10001 --home-dir /var/lib/sparring --shell /usr/sbin/nologin sparring \
 && install -d -o 10001 -g 10001 -m 0700 /var/lib/sparring /var/cache/sparring
COPY --from=build /opt/sparring /opt/sparring
ENV PATH=/opt/sparring/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    SPARRING_HOME=/var/lib/sparring \
    SPARRING_CACHE=/var/cache/sparring \
    XDG_CACHE_HOME=/var/cache/sparring
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/sparring
CMD ["sparring", "--help"]
