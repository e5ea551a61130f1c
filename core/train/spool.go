package train

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// A spool keeps decoded pages, so that each is decoded once. What exceeds its
// share of memory goes to a temporary file.
type spool struct {
	mutex sync.Mutex
	free  int64 // bytes of memory
	file  *os.File
	end   int64
}

// A blob is some bytes in a spool.
type blob struct {
	memory []byte
	file   io.ReaderAt
	at     int64
	size   int
}

func (s *spool) Close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if removal := os.Remove(s.file.Name()); !errors.Is(removal, os.ErrNotExist) {
		err = errors.Join(err, removal)
	}
	return err
}

// add takes over data. It may be called by several goroutines at once.
func (s *spool) add(data []byte) (b blob, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if int64(len(data)) <= s.free {
		s.free -= int64(len(data))
		return blob{memory: data, size: len(data)}, nil
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "mistara-pages-*"); err != nil {
			return b, err
		}
		// Where an open file can lose its name, not even a crash leaves it behind.
		_ = os.Remove(s.file.Name())
	}
	b = blob{file: s.file, at: s.end, size: len(data)}
	s.end += int64(len(data))
	if _, err := s.file.WriteAt(data, b.at); err != nil {
		return b, fmt.Errorf("keeping decoded pages in %s: %w", os.TempDir(), err)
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
