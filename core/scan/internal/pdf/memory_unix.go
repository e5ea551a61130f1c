//go:build unix

package pdf

import (
	"github.com/tetratelabs/wazero/experimental"
	"golang.org/x/sys/unix"
)

// allocator gives PDFium memory that grows in place and goes back to the system
// at once. On Go's heap, growing it by copies takes several times as much.
var allocator experimental.MemoryAllocator = experimental.MemoryAllocatorFunc(func(_, limit uint64) experimental.LinearMemory {
	space, _ := unix.Mmap(-1, 0, int(limit), unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	return &memory{space: space}
})

type memory struct {
	space []byte // nil if the system would not reserve it
	heap  []byte // serves in its place
}

func (m *memory) Reallocate(size uint64) []byte {
	if m.space == nil {
		m.heap = append(m.heap, make([]byte, int(size)-len(m.heap))...)
		return m.heap
	}
	if unix.Mprotect(m.space[:size], unix.PROT_READ|unix.PROT_WRITE) != nil {
		return nil
	}
	return m.space[:size:size]
}

func (m *memory) Free() {
	if m.space != nil {
		_ = unix.Munmap(m.space) // It fails only for what was never mapped.
	}
	*m = memory{}
}
