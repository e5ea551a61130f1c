//go:build !wasm

package jpeg

import "encoding/binary"

// load and store move eight bytes, the first one lowest.

func load(p *[8]byte) uint64     { return binary.LittleEndian.Uint64(p[:]) }
func store(p *[8]byte, v uint64) { binary.LittleEndian.PutUint64(p[:], v) }
