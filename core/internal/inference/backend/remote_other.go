//go:build !js

package backend

// Remotes returns none: here a runner has threads of its own.
func Remotes() []Remote { return nil }
