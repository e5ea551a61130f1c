// Package wasmbuild completes the web site of a program that was built without make,
// as by go install. It compiles the WebAssembly from the program's source, once.
package wasmbuild

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
)

const builtFolder = "built/"

// Complete returns site, which has the folders of package static, with all that is
// compiled. It tells log when that takes a while.
func Complete(ctx context.Context, site fs.FS, log io.Writer) (fs.FS, error) {
	if _, err := fs.Stat(site, builtFolder+"engine.wasm"); err == nil {
		return site, nil
	}
	dir, err := cacheFolder()
	if _, missing := os.Stat(dir); err == nil && missing != nil {
		fmt.Fprintf(log, "Compiling the web page's WebAssembly, once, to %s\n", dir)
		err = compile(ctx, dir)
	}
	if err != nil {
		return nil, fmt.Errorf("this program was built without its WebAssembly, and cannot compile it (%w): build it with make", err)
	}
	return completed{site, os.DirFS(dir)}, nil
}

type completed struct{ site, built fs.FS }

func (c completed) Open(name string) (fs.File, error) {
	if name, ok := strings.CutPrefix(name, builtFolder); ok {
		return c.built.Open(name)
	}
	return c.site.Open(name)
}

// cacheFolder is another one for each build of the program.
func cacheFolder() (string, error) {
	cache, cacheErr := os.UserCacheDir()
	program, programErr := os.Executable()
	info, err := os.Stat(program)
	if err = errors.Join(cacheErr, programErr, err); err != nil {
		return "", err
	}
	return filepath.Join(cache, "mistara", fmt.Sprintf("wasm-%x-%x", info.Size(), info.ModTime().UnixNano())), nil
}

func output(ctx context.Context, dir string, line ...string) (string, error) {
	cmd := exec.CommandContext(ctx, line[0], line[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOOS=js", "GOARCH=wasm", "GOWORK=off", "SYSTEMS=js/wasm")
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%s: %s", line[0], exit.Stderr)
	}
	return strings.TrimSpace(string(out)), err
}

// sourceFolder returns where the program was compiled from, or else its version in
// Go's module cache, which it may have to download again.
func sourceFolder(ctx context.Context) (string, error) {
	if _, file, _, _ := runtime.Caller(0); filepath.IsAbs(file) {
		if _, err := os.Stat(file); err == nil {
			return filepath.Join(filepath.Dir(file), "../../../.."), nil
		}
	}
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Sum == "" {
		return "", errors.New("its source is gone")
	}
	module := info.Main.Path + "@" + info.Main.Version
	if _, err := output(ctx, os.TempDir(), "go", "mod", "download", module); err != nil {
		return "", err
	}
	return output(ctx, os.TempDir(), "go", "list", "-m", "-f", "{{.Dir}}", module)
}

// compile does what the Makefile's target wasm does, but for the PDF reader, which comes from npm.
func compile(ctx context.Context, dir string) error {
	source, err := sourceFolder(ctx)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(filepath.Dir(dir), "partial-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft) //nolint:errcheck // It is in a cache.
	programs, err := output(ctx, source, "go", "list", "-f", `{{if eq .Name "main"}}{{.ImportPath}}{{end}}`, "./wasm/...")
	if err != nil {
		return err
	}
	for program := range strings.FieldsSeq(programs) {
		if _, err := output(ctx, source, "go", "build", "-ldflags=-s -w", "-trimpath", "-buildvcs=false", "-tags", "wasmsimd",
			"-o", filepath.Join(draft, filepath.Base(program)+".wasm"), program); err != nil {
			return err
		}
	}
	root, err := output(ctx, source, "go", "env", "GOROOT")
	if err != nil {
		return err
	}
	script, err := os.ReadFile(filepath.Join(root, "lib/wasm/wasm_exec.js"))
	if err == nil {
		err = os.WriteFile(filepath.Join(draft, "wasm_exec.js"), script, 0o666)
	}
	if licences, noBash := output(ctx, source, "bash", ".ci/licences", "./wasm/..."); err == nil && noBash == nil {
		err = os.WriteFile(filepath.Join(draft, "licences.txt"), []byte(licences), 0o666)
	}
	if err == nil {
		if err = os.Rename(draft, dir); errors.Is(err, fs.ErrExist) { // Another run was first.
			return nil
		}
	}
	return err
}
