//go:build !amd64 && !arm64 && !(wasm && wasmsimd)

package kernel

// available lists the sets that this processor runs, fastest first.
func available() []set { return []set{plain()} }
