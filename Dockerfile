# docker build -t isthmus --build-arg VERSION=v1.2.3 .
ARG BUILD_IMAGE=golang:1.26
ARG BASE_IMAGE=scratch

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# What "b2bua version" says, since the build does not see the repository.
ARG VERSION=
RUN CGO_ENABLED=0 go build -trimpath -o /image/usr/bin/b2bua \
		-ldflags "-s -w -X github.com/isthmus/isthmus/internal/lib/version.stamp=${VERSION}" ./cmd/b2bua && \
	mkdir -p /image/usr/share/doc/isthmus /image/etc/ssl/certs /image/etc/isthmus /writable/lib/isthmus /writable/log/isthmus && \
	sh packaging/notices >/image/usr/share/doc/isthmus/THIRD-PARTY-NOTICES && \
	cat /etc/ssl/certs/ca-certificates.crt >/image/etc/ssl/certs/ca-certificates.crt && \
	cat packaging/image.yaml >/image/etc/isthmus/b2bua.yaml

FROM ${BASE_IMAGE}
COPY --from=build /image /
COPY --from=build --chown=65532:65532 /writable/lib/isthmus /var/lib/isthmus
COPY --from=build --chown=65532:65532 /writable/log/isthmus /var/log/isthmus
USER 65532:65532
WORKDIR /var/lib/isthmus
EXPOSE 5060/udp 5060/tcp 8080/tcp
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["/usr/bin/b2bua", "ctl", "status", "-c", "/etc/isthmus/b2bua.yaml"]
ENTRYPOINT ["/usr/bin/b2bua"]
CMD ["run", "-c", "/etc/isthmus/b2bua.yaml"]
