# docs/building.md describes the targets.

export CGO_ENABLED = 0

BUILD := go build -ldflags='-s -w'
# Builds, tests and lint share compiled packages only if they agree on -trimpath.
WASM  := GOOS=js GOARCH=wasm GOFLAGS=-trimpath

.PHONY: all wasm pdfium run test test-tools test-go test-arm test-wasm test-browser race lint bench interop accuracy gpu dist clean

all: wasm
	$(BUILD) -o bin/ ./cmd/mistara

# Without the commit in it, a module keeps its address in the browser's cache until its code changes.
wasm: pdfium
	$(WASM) $(BUILD) -buildvcs=false -tags wasmsimd -o static/built/engine.wasm ./wasm/engine
	$(WASM) $(BUILD) -buildvcs=false -tags wasmsimd -o static/built/trainer.wasm ./wasm/trainer
	$(WASM) $(BUILD) -buildvcs=false -o static/built/viewer.wasm ./wasm/viewer
	$(WASM) $(BUILD) -buildvcs=false -o static/built/reader.wasm ./wasm/reader
	install -m 644 "$$(go env GOROOT)/lib/wasm/wasm_exec.js" static/built/
	SYSTEMS=js/wasm .ci/licences ./wasm/engine ./wasm/reader ./wasm/trainer ./wasm/viewer >static/built/licences.txt

# The browser's PDF reader is the one part that comes from npm.
ifeq ($(shell command -v npm),)
pdfium:
	@echo "npm is missing, so the web page of this build will not read PDF files."
else
pdfium: static/node_modules
	sed '/^\/\/# sourceMappingURL=/d' $</@embedpdf/pdfium/dist/index.browser.js >static/built/pdfium.js
	cp $</@embedpdf/pdfium/dist/pdfium.wasm static/built/
endif

%/node_modules: %/package-lock.json
	@command -v npm >/dev/null || { echo "Missing: Node.js 20 or later, with npm"; exit 1; }
	cd $* && npm ci --ignore-scripts --loglevel=error
	touch $@

run: all
	bin/mistara serve $(ARGS)

# The longest comes first, for make --jobs.
test: test-browser test-go test-arm test-wasm

test-tools:
	.ci/install test gpu

test-go: test-tools all
	go test ./...

test-arm: test-tools
	@if command -v qemu-aarch64 >/dev/null; then \
		GOOS=linux GOARCH=arm64 go test -exec qemu-aarch64 ./core/nn/cpu/internal/kernel; \
	else \
		echo "qemu-aarch64 is missing, so the NEON kernels are tested only on an ARM machine."; [ -z "$$CI" ]; \
	fi

# Node 20 has Relaxed SIMD behind a flag, so there the two runs test the two side modules.
RELAXED = $(shell node --v8-options | grep -om1 -e --experimental-wasm-relaxed-simd)
in-node = $(WASM) go test -tags wasmsimd -exec "node $(1) '$(CURDIR)/static/test/run-go.js'"
test-wasm: wasm
	$(call in-node,) ./core/nn/cpu/internal/kernel ./core/scan
	$(call in-node,$(RELAXED)) ./core/nn/cpu/internal/kernel

test-browser: test-tools all static/node_modules
	cd static && npm test

# The race detector needs cgo; the product does not.
race: export CGO_ENABLED = 1
race:
	go test -race ./server ./cmd/mistara/internal/batch ./cmd/mistara/internal/download
	go test -race -run 'Table|Report|AtOnce' ./cmd/mistara/internal/evaluate ./cmd/mistara/internal/input
	go test -race -run 'SamePixels|Truncation|PDFResolution' ./core/scan
	go test -race -run 'OnePictureGivesOneResult|SameEverywhere|LearningLowers' ./core ./core/extract ./core/nn/cpu
	go test -race -run 'EveryRecipeResumesExactly/^gan$$' ./core/train/trainer

lint: static/node_modules
	go mod tidy -diff
	.ci/install lint
	PATH="$(CURDIR)/.cache/lint/bin:$$PATH" golangci-lint run
	PATH="$(CURDIR)/.cache/lint/bin:$$PATH" $(WASM) golangci-lint run
	cd static && npm run lint

bench: all static/node_modules static/bench/node_modules
	.ci/install bench interop
	go run ./cmd/internal/bench $(ARGS)

interop: all
	.ci/install interop
	go test -tags interop -count=1 -timeout=0 -v ./cmd/internal/interop $(ARGS)

accuracy:
	go run ./cmd/internal/accuracy $(ARGS)

# With CI set, what cannot be installed is an error.
gpu:
	CI=true .ci/install gpu

dist: all static/node_modules
	.ci/install dist
	.ci/dist

clean:
	rm -rf bin dist static/built/*
