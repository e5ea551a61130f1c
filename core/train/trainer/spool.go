package trainer

import (
	"fmt"
	"io"
	"sync"
)

// A spool keeps decoded pages, so that each is decoded once.
type spool struct {
	// spill, unless it is nil, takes what exceeds free bytes of memory.
	spill interface {
		io.ReaderAt
		io.WriterAt
	}
	free  int64
	mutex sync.Mutex
	end   int64
}

// A blob is some bytes in a spool.
type blob struct {
	memory []byte
	file   io.ReaderAt
	at     int64
	size   int
}

// add takes over data. It may be called by several goroutines at once.
func (s *spool) add(data []byte) (blob, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.spill == nil || int64(len(data)) <= s.free {
		s.free -= int64(len(data))
		return blob{memory: data, size: len(data)}, nil
	}
	b := blob{file: s.spill, at: s.end, size: len(data)}
	s.end += int64(len(data))
	if _, err := s.spill.WriteAt(data, b.at); err != nil {
		return b, fmt.Errorf("keeping decoded pages: %w", err)
	}
	return b, nil
}

// read returns n bytes from an offset on, in buffer if they are not in memory.
func (b blob) read(buffer *[]byte, offset, n int) ([]byte, error) {
	if b.file == nil {
		return b.memory[offset:][:n], nil
	}
	if cap(*buffer) < n {
		*buffer = make([]byte, n)
	}
	_, err := b.file.ReadAt((*buffer)[:n], b.at+int64(offset))
	return (*buffer)[:n], err
}
