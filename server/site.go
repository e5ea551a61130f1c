// Package server puts Mistara's web site together, and serves it or writes it
// to a folder for any static host. The site only hands out files: pages are
// segmented in the browser.
package server

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core"
)

// A Site is a fixed set of files that refer to each other by relative
// addresses, so it works under any sub-path.
type Site struct {
	files map[string]*file // by address, without a leading slash
}

// A Model is an ONNX file that a site offers by name.
type Model struct {
	Name string
	Data []byte
}

const (
	assetsScript  = "assets.js"
	serviceWorker = "service-worker.js"
	assetsHeader  = "// Written by Mistara: the addresses that depend on a file's content.\n"
)

// New makes a site of files, which has the folders of package static, and of
// models. A method uses the first model that was made for it, unless told otherwise.
func New(files fs.FS, models ...Model) (*Site, error) {
	s := &Site{map[string]*file{}}
	if err := s.addSources(files); err != nil {
		return nil, err
	}
	built := func(name string) []byte {
		data, _ := fs.ReadFile(files, "built/"+name)
		return data
	}
	for _, name := range []string{"engine.wasm", "wasm_exec.js"} {
		if built(name) == nil {
			return nil, fmt.Errorf("this program was built without static/built/%s: build it with make", name)
		}
	}
	s.files["wasm_exec.js"] = newFile(built("wasm_exec.js"))
	if licences := built("licences.txt"); licences != nil {
		s.files["licences.txt"] = newFile(licences)
	}
	s.addAssets(built, models)
	s.stampServiceWorker()
	return s, nil
}

func (s *Site) addSources(files fs.FS) error {
	return fs.WalkDir(files, "site", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, ".d.ts") {
			return err
		}
		data, err := fs.ReadFile(files, name)
		s.files[strings.TrimPrefix(name, "site/")] = newFile(data)
		return err
	})
}

// addAssets adds the large files, and the script that static/site/assets.d.ts
// describes.
func (s *Site) addAssets(built func(name string) []byte, models []Model) {
	script := bytes.NewBufferString(assetsHeader)
	for _, asset := range []struct{ export, stem, extension string }{
		{"engine", "engine", ".wasm"},
		{"reader", "reader", ".wasm"},
		{"trainer", "trainer", ".wasm"},
		{"viewer", "viewer", ".wasm"},
		{"pdfium", "pdfium", ".wasm"},
		{"pdfiumScript", "pdfium", ".js"},
	} {
		value := "null"
		if data := built(asset.stem + asset.extension); data != nil {
			value = "{ " + s.addHashed(asset.stem, asset.extension, data) + " }"
		}
		fmt.Fprintf(script, "export const %s = %s;\n", asset.export, value)
	}
	script.WriteString("export const models = [\n")
	for _, m := range models {
		stem := "models/" + unsafeInAddress.ReplaceAllString(m.Name, "_")
		fmt.Fprintf(script, "  { name: %s, method: %s, %s },\n", literal(m.Name), literal(core.MethodOf(m.Data)), s.addHashed(stem, ".onnx", m.Data))
	}
	methods := []string{}
	for _, m := range core.Methods() {
		if m.NeedsModel {
			methods = append(methods, m.Name)
		}
	}
	fmt.Fprintf(script, "];\nexport const methodsWithModel = %s;\n", literal(methods))
	s.files[assetsScript] = newFile(script.Bytes())
}

var unsafeInAddress = regexp.MustCompile(`[^\w-]+`)

// addHashed adds data under an address that changes with it, and returns the
// fields of its Asset. Bundlers follow this form of new URL.
func (s *Site) addHashed(stem, extension string, data []byte) string {
	f := newFile(data)
	f.immutable = true
	address := fmt.Sprintf("%s-%x%s", stem, f.sum[:8], extension)
	s.files[address] = f
	return fmt.Sprintf(`url: new URL("./%s", import.meta.url), integrity: "sha256-%s", bytes: %d`,
		address, base64.StdEncoding.EncodeToString(f.sum[:]), len(data))
}

// stampServiceWorker tells the service worker what to keep. A browser replaces
// it, and with it the cached release, only when its own bytes change.
func (s *Site) stampServiceWorker() {
	worker, ok := s.files[serviceWorker]
	if !ok {
		return
	}
	id := sha256.New()
	var others []string
	for _, address := range s.addresses() {
		fmt.Fprintf(id, "%s %x\n", address, s.files[address].sum)
		if address != serviceWorker {
			others = append(others, address)
		}
	}
	s.files[serviceWorker] = newFile(fmt.Appendf(nil, "self.release = {\"id\":\"%x\",\"files\":%s};\n%s",
		id.Sum(nil)[:8], literal(others), worker.data))
}

func (s *Site) addresses() []string { return slices.Sorted(maps.Keys(s.files)) }

// literal returns v in JavaScript.
func literal[T string | []string](v T) []byte {
	text, _ := json.Marshal(v) // Strings always encode.
	return text
}

// mediaType does not ask the system, whose tables are often wrong for scripts.
func mediaType(address string) string {
	switch path.Ext(address) {
	case ".html":
		return "text/html; charset=utf-8"
	case ".js":
		return "text/javascript; charset=utf-8"
	case ".css":
		return "text/css; charset=utf-8"
	case ".txt":
		return "text/plain; charset=utf-8"
	case ".json":
		return "application/json"
	case ".webmanifest":
		return "application/manifest+json"
	case ".wasm":
		return "application/wasm"
	case ".svg":
		return "image/svg+xml"
	case ".png":
		return "image/png"
	case ".jpg":
		return "image/jpeg"
	case ".webp":
		return "image/webp"
	case ".woff2":
		return "font/woff2"
	}
	return "application/octet-stream"
}
