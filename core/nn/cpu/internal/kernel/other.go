//go:build !amd64

package kernel

// available lists the sets that this processor runs, fastest first.
func available() []set { return []set{plain()} }
