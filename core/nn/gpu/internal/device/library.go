//go:build (linux || darwin || windows) && (amd64 || arm64) && !nogpu

package device

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// libraryVariable names the file of wgpu-native, where the search would not find it.
const libraryVariable = "MISTARA_WGPU"

// findLibrary returns the path of wgpu-native. It leaves nothing to the
// system's loader, so that a machine without the library starts no process.
func findLibrary() (string, error) {
	if path := os.Getenv(libraryVariable); path != "" {
		if _, err := os.Stat(path); err != nil {
			return "", fmt.Errorf("%s: %w", libraryVariable, err)
		}
		return filepath.Abs(path)
	}
	name := map[string]string{"linux": "libwgpu_native.so", "darwin": "libwgpu_native.dylib", "windows": "wgpu_native.dll"}[runtime.GOOS]
	var folders []string
	if program, err := os.Executable(); err == nil {
		folders = append(folders, filepath.Dir(program))
	}
	if conda := os.Getenv("CONDA_PREFIX"); conda != "" {
		folders = append(folders, filepath.Join(conda, "lib"), filepath.Join(conda, "Library", "bin"))
	}
	if runtime.GOOS != "windows" {
		folders = append(folders, "/usr/local/lib", "/usr/lib")
	}
	for _, folder := range folders {
		path := filepath.Join(folder, name)
		if _, err := os.Stat(path); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("the GPU needs the library wgpu-native %d: run 'make gpu' in Mistara's source folder, "+
		"or put %s beside the program, or set %s to its path", libraryVersion, name, libraryVariable)
}
