GOLANGCI_LINT_VERSION := v2.15.0
# Outside the checkout, so that every clone shares one build of the linter.
TOOLS ?= $(dir $(shell go env GOCACHE))isthmus-tools
GOLANGCI_LINT := $(TOOLS)/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
JAEGER_VERSION := v1.75.0
JAEGER := $(TOOLS)/jaeger-$(JAEGER_VERSION)/jaeger
NATS_VERSION := v2.15.3
NATS := $(TOOLS)/nats-server-$(NATS_VERSION)/nats-server
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := $(TOOLS)/apidiff-$(APIDIFF_VERSION)/apidiff
FUZZTIME ?= 30s
FUZZ ?= ./...
BENCH ?= .
SOAK ?= 20m
ARCHS ?= amd64 arm64

.PHONY: build test race test-dahdi test-jaeger test-alerts bench-audit console-shots lint fuzz

build: ## the static binary ./b2bua
	CGO_ENABLED=0 go build -trimpath -o b2bua ./cmd/b2bua

.PHONY: dist schema test-dist test-compose

dist: ## a tarball and a .deb for each of ARCHS, in dist/
	packaging/dist dist $(ARCHS)

schema: ## the configuration's JSON Schema and reference page, from the declarations of its keys
	go generate ./internal/config

test-dist: dist ## the tarballs, the .deb in a container, and go install
	CI=true ISTHMUS_TEST_DIST=$(CURDIR)/dist go test -count=1 -timeout 30m -v -run Dist ./integration/packaging

test-compose: $(JAEGER) ## the Dockerfile and the compose file on the local engine, with a softphone; nothing is pulled
	CI=true ISTHMUS_TEST_JAEGER=$(abspath $(JAEGER)) go test -count=1 -timeout 30m -v -run Compose ./integration/packaging

test:
	go test ./...

race:
	go test -race ./...

test-dahdi: ## the tests that need DAHDI, on looped spans in a qemu guest; a missing program fails them
	internal/test/testenv/build-dahdi
	CI=true ISTHMUS_TEST_DAHDI=1 go test -count=1 -timeout 30m -v -run LoopedSpans ./e1bridge/span ./integration

test-jaeger: $(JAEGER) ## calls through the built gateway, found again in a real Jaeger
	ISTHMUS_TEST_JAEGER=$(abspath $(JAEGER)) go test -count=1 -v -run Jaeger ./integration

test-alerts: ## promtool on the example alerts, and on a running gateway's metrics
	promtool check rules configs/prometheus/alerts.yml
	promtool test rules configs/prometheus/alerts_test.yml
	CI=true ISTHMUS_TEST_PROMTOOL=1 go test -count=1 -run Metrics ./integration

.PHONY: nats-server test-cluster

nats-server: $(NATS) ## for the cluster's tests; prints the folder to put on the PATH
	@echo $(abspath $(<D))

test-cluster: export PATH := $(abspath $(dir $(NATS))):$(PATH)
test-cluster: $(NATS) ## lost nodes, partitions and restarts on containers, of which nothing is pulled; then the tests of nodes on loopback
	CI=true ISTHMUS_TEST_CLUSTER=1 go test -count=1 -timeout 20m -parallel 2 -v ./integration/cluster
	CI=true ISTHMUS_TEST_CLUSTER=1 go test -count=1 -timeout 20m -v -run TestNode ./integration

.PHONY: release-check release-fixtures

release-check: export PATH := $(abspath $(dir $(NATS))):$(PATH)
release-check: $(APIDIFF) $(NATS) ## today's code against each release in integration/release/testdata
	CI=true ISTHMUS_TEST_APIDIFF=$(abspath $(APIDIFF)) go test -count=1 ./integration/release

release-fixtures: export PATH := $(abspath $(dir $(NATS))):$(PATH)
release-fixtures: $(NATS) ## builds the commit RELEASE, and records what it exports and stores
	@commit=$$(git rev-parse --quiet --verify --short=7 '$(RELEASE)^{commit}') || \
		{ echo 'RELEASE must name a commit of this clone. A shallow clone needs "git fetch --unshallow" first.'; exit 1; }; \
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	git archive --prefix=$$commit/ $$commit | tar -x -C "$$work"; \
	go build -C "$$work/$$commit" -o ../b2bua ./cmd/b2bua; \
	CI=true ISTHMUS_TEST_BINARY="$$work/b2bua" go test -count=1 -run RecordFixtures ./integration/release -record "$$work/$$commit"

bench-audit: ## b2bua audit against tshark, on a capture of a million messages
	CI=true go test -run '^$$' -bench AgainstTshark -benchtime 1x -count 3 -timeout 30m ./internal/tool/audit

console-shots: ## docs/console.png, and pictures of the console's every page in dist/shots
	mkdir -p dist/shots
	CI=true go test -count=1 -run Shots ./internal/operator/console -shots $(CURDIR)/dist/shots
	cp dist/shots/console.png docs/console.png

.PHONY: bench soak

bench: export PATH := $(abspath $(dir $(NATS))):$(PATH)
bench: $(NATS) ## the figures of docs/reference/performance.md, or those that BENCH names; it needs an idle machine
	go test -run '^$$' -bench '$(BENCH)' -benchtime 1x -timeout 0 ./integration/bench
	go test -run '^$$' -bench 'Transit|Shed|Routes' -benchmem ./numberfmt ./call ./sip

soak: ## mixed calls, reloads and link cuts for SOAK, after which nothing may be left
	go test -count=1 -timeout 0 -v ./integration/soak -length $(SOAK)

lint: $(GOLANGCI_LINT) ## gofmt, go vet, golangci-lint, and a tidy go.mod
	@unformatted=$$(gofmt -l .); [ -z "$$unformatted" ] || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	$(GOLANGCI_LINT) run ./...
	go test ./internal/test/style
	go mod tidy -diff

fuzz: ## each fuzz target of the packages FUZZ, for FUZZTIME
	@set -e; for package in $$(go list $(FUZZ)); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 200x $$package; \
		done; \
	done

$(NATS):
	GOBIN=$(abspath $(@D)) go install github.com/nats-io/nats-server/v2@$(NATS_VERSION)

$(APIDIFF):
	GOBIN=$(abspath $(@D)) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(GOLANGCI_LINT):
	GOBIN=$(abspath $(@D)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

# In a module of its own, so that ours does not depend on Jaeger's. It has no UI, and takes about ten minutes.
$(JAEGER):
	mkdir -p $(@D)
	cd $(@D) && rm -f go.mod go.sum && go mod init jaegertool && \
		go get -tool github.com/jaegertracing/jaeger/cmd/jaeger@$(JAEGER_VERSION) && \
		CGO_ENABLED=0 go build -o jaeger github.com/jaegertracing/jaeger/cmd/jaeger
