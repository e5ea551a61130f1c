//go:build !wasm

package raster

import "encoding/binary"

// loadWord returns the first eight pixels, the first in the lowest byte.
func loadWord(pixels []byte) uint64 { return binary.LittleEndian.Uint64(pixels) }
