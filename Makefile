# make builds bin/mistara with the web site inside. docs/building.md has the other targets.

GO    ?= go
BUILD := CGO_ENABLED=0 $(GO) build -trimpath -ldflags='-s -w'
WASM  := GOOS=js GOARCH=wasm

.PHONY: all wasm pdfium run test test-go test-wasm test-browser lint bench gpu dist clean

all: wasm pdfium
	$(BUILD) -o bin/ ./cmd/mistara

# Without the commit in it, a module keeps its address in the browser's cache until its code changes.
wasm:
	$(WASM) $(BUILD) -buildvcs=false -tags wasmsimd -o static/built/engine.wasm ./wasm/engine
	if [ -d wasm/viewer ]; then $(WASM) $(BUILD) -buildvcs=false -o static/built/viewer.wasm ./wasm/viewer; fi
	install -m 644 "$$($(GO) env GOROOT)/lib/wasm/wasm_exec.js" static/built/

# The browser's PDF reader is the one part that comes from npm.
PDFIUM := static/node_modules/@embedpdf/pdfium
ifeq ($(shell command -v npm),)
pdfium:
	@echo "npm is missing, so the web page of this build will not read PDF files."
else
pdfium: static/node_modules
	cp $(PDFIUM)/dist/index.browser.js static/built/pdfium.js
	cp $(PDFIUM)/dist/pdfium.wasm static/built/
endif

run: all
	bin/mistara serve $(ARGS)

test: test-go test-wasm test-browser

test-go:
	$(GO) test ./...

# Node 20 has Relaxed SIMD behind a flag, so there the two runs test the two side modules.
SIMD_TEST = $(WASM) $(GO) test -tags wasmsimd -exec "node $(1) '$(CURDIR)/static/test/run-go.js'" ./core/nn/cpu/internal/kernel
test-wasm: wasm
	$(call SIMD_TEST,)
	$(call SIMD_TEST,$(shell node --v8-options | grep -om1 -e --experimental-wasm-relaxed-simd))

test-browser: all static/node_modules
	cd static && npm test

lint: static/node_modules
	golangci-lint run
	$(WASM) golangci-lint run
	cd static && npm run lint

bench: all static/node_modules
	$(GO) run ./cmd/mistara/internal/bench $(ROWS)

static/node_modules: static/package-lock.json
	cd static && npm ci
	touch $@

clean:
	rm -rf bin dist static/built/*
