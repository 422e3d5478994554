# From the project's root: docker build -f deploy/Dockerfile -t sightline .

FROM debian:12-slim AS build
WORKDIR /src
COPY . .
RUN ./run build && deploy/container/runtime_packages.sh build/bin/sightline build/bin/sightline-load \
      > runtime_packages.txt

FROM debian:12-slim
COPY --from=build /src/runtime_packages.txt /tmp/
RUN apt-get update \
    && xargs -a /tmp/runtime_packages.txt apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* /tmp/runtime_packages.txt
COPY --from=build /src/build/bin/sightline /src/build/bin/sightline-load /usr/bin/
# The server does not start until the files that this names are mounted.
COPY deploy/container/sightline.yaml /etc/sightline/sightline.yaml

USER 65532:65532
EXPOSE 50051
HEALTHCHECK --interval=5s --timeout=2s CMD ["curl", "-fsS", "--noproxy", "*", "http://127.0.0.1:9464/readyz"]
ENTRYPOINT ["sightline"]
CMD ["serve", "--config", "/etc/sightline/sightline.yaml"]
