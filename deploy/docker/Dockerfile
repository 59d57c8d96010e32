# From the root of the repository: docker build -f deploy/docker/Dockerfile -t meterflow:0.1.0 .
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
# `make build` installs the system packages that it lacks. The caches keep RocksDB and the crates between builds.
RUN --mount=type=cache,target=/usr/local/cargo/registry,sharing=locked \
    --mount=type=cache,target=/root/.cache/meterflow,sharing=locked \
    --mount=type=cache,target=/src/target,sharing=locked \
    make build && install -D -s target/release/meterflow /out/meterflow

FROM debian:bookworm-slim
# Debian's mirrors drop a version once it is patched, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates libcurl4 libssl3 libstdc++6 zlib1g \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 meterflow \
    && useradd --no-log-init --uid 10001 --gid 10001 --home-dir /var/lib/meterflow --shell /usr/sbin/nologin meterflow \
    && install -d -o 10001 -g 10001 -m 0750 /var/lib/meterflow
COPY --from=build /out/meterflow /usr/bin/meterflow
COPY LICENSE /usr/share/doc/meterflow/LICENSE
USER 10001:10001
WORKDIR /var/lib/meterflow
VOLUME /var/lib/meterflow
EXPOSE 9464
ENTRYPOINT ["/usr/bin/meterflow"]
# On this address the worker starts only with METERFLOW_TOKEN or METERFLOW_NO_AUTH=true.
CMD ["worker", "--state", "/var/lib/meterflow", "--listen", "0.0.0.0:9464"]
