//go:build !unix && !js

package pdf

import "github.com/tetratelabs/wazero/experimental"

// allocator is wazero's own, on Go's heap.
var allocator experimental.MemoryAllocator
