//go:build interop

package interop

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

// servesItsEngine starts the server, and fetches the engine that its page names.
func servesItsEngine(t *testing.T, program string) {
	server := exec.CommandContext(t.Context(), program, "serve", "--addr", "127.0.0.1:0")
	server.Stderr = os.Stderr
	out, err := server.StdoutPipe()
	if err = errors.Join(err, server.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // It was killed.
	greeting, _ := bufio.NewReader(out).ReadString('\n')
	get := func(name string) []byte {
		response, err := http.Get(strings.TrimSpace(strings.TrimPrefix(greeting, "Mistara is at ")) + name)
		if err != nil {
			t.Fatal(err)
		}
		data, err := io.ReadAll(response.Body)
		if err = errors.Join(err, response.Body.Close()); err != nil {
			t.Fatal(err)
		}
		return data
	}
	if engine := get(string(regexp.MustCompile(`engine-\w+\.wasm`).Find(get("assets.js")))); !strings.HasPrefix(string(engine), "\x00asm") {
		t.Errorf("the engine is %.40q", engine)
	}
}

// TestInstalls installs the last commit in three ways. Each must give the engine
// that make builds, which is the one that the browser tests run.
func TestInstalls(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	run(t, "git", "clone", "--quiet", root, "clone")
	address := "file://" + filepath.Join(dir, "clone")
	t.Setenv("SYSTEMS", runtime.GOOS+"/"+runtime.GOARCH)
	run(t, "make", "-C", "clone", "dist")
	engine := read(t, "clone/static/built/engine.wasm")
	hasEngine := func(t *testing.T, site string) {
		if !bytes.Equal(read(t, glob(t, site, "engine-*.wasm")[0]), engine) {
			t.Errorf("%s has another engine", site)
		}
	}

	t.Run("go install", func(t *testing.T) {
		const module = "github.com/mistara-dev/mistara"
		bin := t.TempDir()
		for name, value := range map[string]string{
			"GOBIN": bin, "GOPRIVATE": module, "GOCACHE": strings.TrimSpace(run(t, "go", "env", "GOCACHE")), "XDG_CACHE_HOME": t.TempDir(),
			// The dependencies come from those that make fetched, so nothing leaves the machine.
			"GOPROXY": "file://" + strings.TrimSpace(run(t, "go", "env", "GOMODCACHE")) + "/cache/download", "GOSUMDB": "off",
			"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": "url." + address + ".insteadOf", "GIT_CONFIG_VALUE_0": "https://" + module,
		} {
			t.Setenv(name, value)
		}
		run(t, "go", "install", module+"/cmd/mistara@"+strings.TrimSpace(run(t, "git", "-C", "clone", "rev-parse", "HEAD")))
		run(t, filepath.Join(bin, "mistara"), "site", "site")
		hasEngine(t, "site")
		glob(t, "site/licences.txt")
		servesItsEngine(t, filepath.Join(bin, "mistara"))
	})
	t.Run("npm from git", func(t *testing.T) {
		tarball, _ := filepath.Abs(glob(t, "clone/dist/*.tgz")[0])
		for folder, source := range map[string]string{"git": "git+" + address, "tarball": tarball} {
			write(t, folder+"/package.json", []byte("{}"))
			run(t, "npm", "install", "--prefix", folder, source)
		}
		run(t, "diff", "--recursive", "--brief", "git/node_modules/mistara", "tarball/node_modules/mistara")
		hasEngine(t, "git/node_modules/mistara")
	})
	t.Run("the archive without Go", func(t *testing.T) {
		run(t, "tar", "-xzf", glob(t, "clone/dist/*-"+runtime.GOARCH+".tar.gz")[0])
		program, _ := filepath.Abs(glob(t, "mistara-*/mistara")[0])
		run(t, "rm", "-rf", "clone")
		t.Setenv("PATH", "")
		run(t, program, "synth", "--count", "4", "--out", "pages")
		run(t, program, "train", "--from", "default", "--minutes", "0.1", "--out", "ours.onnx", "pages")
		run(t, program, "segment", "--model", "ours.onnx", "--out", "results", "pages")
		if n := len(result(t, glob(t, "results/*.xml")[0]).Lines); n == 0 {
			t.Error("no lines")
		}
		servesItsEngine(t, program)
	})
}
