//go:build (linux || darwin) && (amd64 || arm64) && !nogpu

package device

import "github.com/ebitengine/purego"

func loadLibrary(path string) (uintptr, error) { return purego.Dlopen(path, purego.RTLD_NOW) }

func findSymbol(library uintptr, name string) (uintptr, error) { return purego.Dlsym(library, name) }
