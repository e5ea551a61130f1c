//go:build !js && (!(linux || darwin || windows) || !(amd64 || arm64) || nogpu)

package device

import "errors"

// Open says that this build has no device.
func Open(_, _ bool) (Device, error) { return nil, errors.New("this build has no GPU support") }

// Isolate does nothing.
func Isolate() {}
