package server

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"sync"
)

type file struct {
	data      []byte
	sum       [sha256.Size]byte
	immutable bool          // its address changes with its content
	gzipped   func() []byte // nil where compression is not worth it
}

func newFile(data []byte) *file {
	return &file{data: data, sum: sha256.Sum256(data), gzipped: sync.OnceValue(func() []byte { return compress(data) })}
}

// compress returns data in gzip, or nil if that saves less than a twentieth.
func compress(data []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write(data)
	if err != nil || w.Close() != nil || packed.Len() > len(data)-len(data)/20 {
		return nil
	}
	return packed.Bytes()
}
