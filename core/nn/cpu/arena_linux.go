package cpu

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for a new arena to be backed by 2 MiB pages, which Go's
// heap is not by default. It saves page faults and address translations.
func preferHugePages(arena []float32) { advise(arena, unix.MADV_HUGEPAGE) }

// discard gives the memory of an arena that is no longer used back to the
// system now. Go would keep it for a while, beside its larger successor.
func discard(arena []float32) { advise(arena, unix.MADV_DONTNEED) }

// advise applies to the whole huge pages within arena.
func advise(arena []float32, advice int) {
	const hugePage = 2 << 20
	memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(arena))), 4*len(arena))
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(memory))) % hugePage)
	if size := (len(memory) - skip) &^ (hugePage - 1); size > 0 {
		_ = unix.Madvise(memory[skip:][:size], advice) // a refusal only costs time or memory
	}
}
