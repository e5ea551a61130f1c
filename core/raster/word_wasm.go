package raster

import "unsafe"

// loadWord returns the first eight pixels, the first in the lowest byte. For
// WebAssembly the compiler does not merge the eight loads of encoding/binary.
func loadWord(pixels []byte) uint64 { return *(*uint64)(unsafe.Pointer((*[8]byte)(pixels))) }
