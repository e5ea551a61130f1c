package server

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var engine = bytes.Repeat([]byte("engine "), 500)

func sources() fstest.MapFS {
	return fstest.MapFS{
		"site/index.html":        {Data: []byte("<!doctype html>")},
		"site/engine/worker.js":  {Data: []byte("// worker")},
		"site/service-worker.js": {Data: []byte("// offline")},
		"site/assets.d.ts":       {Data: []byte("// types")},
		"built/engine.wasm":      {Data: engine},
		"built/wasm_exec.js":     {Data: []byte("// go")},
		"package.json":           {Data: []byte("{}")},
	}
}

func newSite(t *testing.T, models ...Model) *Site {
	t.Helper()
	s, err := New(sources(), models...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func ask(h http.Handler, method, target string, header ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, target, nil)
	for pair := range slices.Chunk(header, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

// hashed returns the addresses that assets.js names: the engine, then the models.
func hashed(s *Site) (addresses []string) {
	for _, match := range hashedAddress.FindAllStringSubmatch(ask(s, "GET", "/assets.js").Body.String(), -1) {
		addresses = append(addresses, match[1])
	}
	return addresses
}

func TestBareCloneSaysWhatIsMissing(t *testing.T) {
	files := sources()
	delete(files, "built/engine.wasm")
	_, err := New(files)
	if err == nil || !strings.Contains(err.Error(), "engine.wasm") || !strings.Contains(err.Error(), "make") {
		t.Errorf("got %v", err)
	}
}

func TestResponses(t *testing.T) {
	s := newSite(t)
	wasm := "/" + hashed(s)[0]
	tag := ask(s, "GET", wasm).Header().Get("ETag")
	gzipTag := ask(s, "GET", wasm, "Accept-Encoding", "gzip").Header().Get("ETag")
	for _, c := range []struct {
		method, target string
		header         []string
		status         int
		field, want    string
	}{
		{"GET", "/", nil, 200, "Content-Type", "text/html; charset=utf-8"},
		{"GET", "/?manifest=x", nil, 200, "Cache-Control", "no-cache"},
		{"GET", "/index.html", nil, 200, "X-Content-Type-Options", "nosniff"},
		{"GET", "/engine/worker.js", nil, 200, "Content-Type", "text/javascript; charset=utf-8"},
		{"GET", "/engine/worker.js", nil, 200, "Access-Control-Allow-Origin", "*"},
		{"HEAD", wasm, nil, 200, "Content-Length", "3500"},
		{"GET", wasm, nil, 200, "Content-Type", "application/wasm"},
		{"GET", wasm, nil, 200, "Cache-Control", "public, max-age=31536000, immutable"},
		{"GET", wasm, []string{"Accept-Encoding", "br, GZIP;q=0.5"}, 200, "Content-Encoding", "gzip"},
		{"GET", wasm, []string{"Accept-Encoding", "gzip; q=0"}, 200, "Content-Encoding", ""},
		{"GET", wasm, []string{"If-None-Match", tag}, 304, "Vary", "Accept-Encoding"},
		{"GET", wasm, []string{"If-None-Match", gzipTag, "Accept-Encoding", "gzip"}, 304, "ETag", gzipTag},
		{"GET", wasm, []string{"If-None-Match", gzipTag}, 200, "ETag", tag},
		{"GET", wasm, []string{"If-Match", `"other"`, "Accept-Encoding", "gzip"}, 412, "Content-Encoding", ""},
		{"GET", wasm, []string{"Range", "bytes=7-12", "Accept-Encoding", "gzip"}, 206, "Content-Range", "bytes 7-12/3500"},
		{"GET", wasm, []string{"Range", "bytes=9000-"}, 416, "Cache-Control", ""},
		{"POST", "/", nil, 405, "Allow", "GET, HEAD"},
	} {
		w := ask(s, c.method, c.target, c.header...)
		if got := w.Header().Get(c.field); w.Code != c.status || got != c.want {
			t.Errorf("%s %s %q: %d with %s %q, want %d with %q", c.method, c.target, c.header, w.Code, c.field, got, c.status, c.want)
		}
	}
}

func TestCompressedBodyIsTheFile(t *testing.T) {
	s := newSite(t)
	r, err := gzip.NewReader(ask(s, "GET", "/"+hashed(s)[0], "Accept-Encoding", "gzip").Body)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, engine) {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}

func TestNothingElseIsGivenOut(t *testing.T) {
	s := newSite(t, Model{"ours", []byte("weights")})
	for _, target := range []string{
		"/models/", "/models/ours.onnx", "/engine/", "/assets.d.ts", "/package.json", "/../package.json",
		"/%2e%2e/package.json", "/built/engine.wasm", "/site/index.html", "/site.go",
	} {
		if w := ask(s, "GET", target); w.Code != http.StatusNotFound {
			t.Errorf("%s: %d", target, w.Code)
		}
	}
}

func TestSubPath(t *testing.T) {
	if w := ask(http.StripPrefix("/a/b", newSite(t)), "GET", "/a/b/engine/worker.js"); w.Body.String() != "// worker" {
		t.Errorf("got %d %q", w.Code, w.Body)
	}
}

func TestModelsAreAddressedByContent(t *testing.T) {
	const name = `Köln #2 "</script>`
	first, second := newSite(t, Model{name, []byte("first")}), newSite(t, Model{name, []byte("second")})
	if a, b := hashed(first), hashed(second); a[0] != b[0] || a[1] == b[1] {
		t.Errorf("only the model's address should change: %v, %v", a, b)
	}
	if got := ask(first, "GET", "/"+hashed(first)[1]).Body.String(); got != "first" {
		t.Errorf("the model is %q", got)
	}
	sum := sha256.Sum256([]byte("first"))
	script := ask(first, "GET", "/assets.js").Body.String()
	for _, want := range []string{"sha256-" + base64.StdEncoding.EncodeToString(sum[:]), `name: "Köln #2 \"\u003c/script\u003e"`} {
		if !strings.Contains(script, want) {
			t.Errorf("no %s in %s", want, script)
		}
	}
	worker := ask(first, "GET", "/service-worker.js").Body.String()
	if !strings.Contains(worker, hashed(first)[1]) || !strings.HasSuffix(worker, "\n// offline") {
		t.Errorf("the service worker is %s", worker)
	}
}

func TestServiceWorkerChangesWithAnyFile(t *testing.T) {
	files := sources()
	files["site/index.html"].Data = []byte("new")
	changed, err := New(files)
	if err != nil {
		t.Fatal(err)
	}
	if ask(changed, "GET", "/service-worker.js").Body.String() == ask(newSite(t), "GET", "/service-worker.js").Body.String() {
		t.Error("a browser would keep the old release")
	}
}

func TestServeEndsWithItsContext(t *testing.T) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s, ended := newSite(t), make(chan error)
	go func() { ended <- s.Serve(ctx, l) }()
	response, err := http.Get("http://" + l.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	if err := response.Body.Close(); err != nil || response.StatusCode != http.StatusOK {
		t.Fatal(response.Status, err)
	}
	cancel()
	if err := <-ended; err != nil {
		t.Error(err)
	}
	if _, err := l.Accept(); err == nil {
		t.Error("still listening")
	}
}

func TestWriteReplacesAnEarlierSite(t *testing.T) {
	dir := t.TempDir()
	earlier, later := newSite(t, Model{"withdrawn", engine}), newSite(t, Model{"ours", []byte("weights")})
	if err := os.WriteFile(filepath.Join(dir, "CNAME"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for _, s := range []*Site{earlier, later} {
		if err := s.Write(dir); err != nil {
			t.Fatal(err)
		}
	}
	for _, address := range later.addresses() {
		if got, err := os.ReadFile(filepath.Join(dir, address)); err != nil || !bytes.Equal(got, ask(later, "GET", "/"+address).Body.Bytes()) {
			t.Errorf("%s differs from what is served (%v)", address, err)
		}
	}
	withdrawn := hashed(earlier)[1]
	for name, want := range map[string]bool{"CNAME": true, hashed(later)[0] + ".gz": true, withdrawn: false, withdrawn + ".gz": false} {
		if _, err := os.Stat(filepath.Join(dir, name)); (err == nil) != want {
			t.Errorf("%s: exists is %v", name, !want)
		}
	}
}

func TestWriteKeepsAnotherSite(t *testing.T) {
	dir := t.TempDir()
	index := filepath.Join(dir, "index.html")
	if err := os.WriteFile(index, []byte("theirs"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := newSite(t).Write(dir); err == nil || !strings.Contains(err.Error(), index) {
		t.Errorf("got %v", err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the folder now has %v", entries)
	}
}
