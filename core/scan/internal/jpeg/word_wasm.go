package jpeg

import "unsafe"

// WebAssembly is little-endian and needs no alignment, but for it Go compiles
// encoding/binary to eight loads or stores of a byte.

func load(p *[8]byte) uint64     { return *(*uint64)(unsafe.Pointer(p)) }
func store(p *[8]byte, v uint64) { *(*uint64)(unsafe.Pointer(p)) = v }
