package input

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path"
	"slices"
	"strings"
)

const (
	maxEntryBytes = 1 << 30 // once expanded
	maxEntries    = 1_000_000
)

func isZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

// An archive lends its bytes to use. A zip on disk is open only meanwhile, since
// a batch may have more of them than a process may keep open.
type archive func(use func(r io.ReaderAt, size int64) error) error

func zipBytes(data []byte) archive {
	return func(use func(io.ReaderAt, int64) error) error { return use(bytes.NewReader(data), int64(len(data))) }
}

func zipFile(name string) archive {
	return func(use func(io.ReaderAt, int64) error) error {
		f, err := os.Open(name)
		if err != nil {
			return err
		}
		defer f.Close() //nolint:errcheck // It is only read.
		info, err := f.Stat()
		if err != nil {
			return err
		}
		return use(f, info.Size())
	}
}

// A member is enough of a zip's entry to read it without the zip's directory.
type member struct {
	name                 string
	offset, packed, size int64
	crc                  uint32
	deflated             bool
	err                  error // why it cannot be read
}

func newMember(f *zip.File) member {
	m := member{name: f.Name, packed: int64(f.CompressedSize64), size: int64(min(f.UncompressedSize64, 1<<62)), crc: f.CRC32, deflated: f.Method == zip.Deflate}
	switch {
	case f.Flags&1 != 0:
		m.err = errors.New("it is encrypted: unpack the zip first")
	case f.Method != zip.Store && f.Method != zip.Deflate:
		m.err = fmt.Errorf("zip compression method %d is not supported: unpack the zip first", f.Method)
	default:
		m.offset, m.err = f.DataOffset()
	}
	return m
}

func (m member) reader(r io.ReaderAt) io.Reader {
	var content io.Reader = io.NewSectionReader(r, m.offset, m.packed)
	if m.deflated {
		content = flate.NewReader(content)
	}
	return io.LimitReader(content, m.size)
}

func (m member) read(a archive) (data []byte, err error) {
	if m.err != nil {
		return nil, m.err
	}
	const mostExpansion = 1040 // Deflate's, rounded up
	if m.size/mostExpansion > m.packed {
		return nil, errors.New("the zip is damaged: the entry cannot be as large as it says")
	}
	err = a(func(r io.ReaderAt, _ int64) (err error) {
		data, err = readImage(m.reader(r), m.size, maxEntryBytes)
		return err
	})
	if err == nil && crc32.ChecksumIEEE(data) != m.crc {
		err = errors.New("the zip is damaged: the entry fails its checksum")
	}
	return data, err
}

// zip lists an archive like a folder, with below before each name.
func (l *lister) zip(source, dir, below string, a archive) error {
	var members []member
	err := a(func(r io.ReaderAt, size int64) (err error) {
		members, err = listZip(r, size)
		return err
	})
	o := &origin{
		dir:    dir,
		source: func(it Item) string { return source + "/" + members[it.index].name },
		open: func(_ context.Context, it Item) (Document, error) {
			data, err := members[it.index].read(a)
			return openFile(it.name, data, err)
		},
	}
	for i, m := range members {
		l.add(o, path.Join(below, safePath(m.name)), i)
	}
	return err
}

func listZip(r io.ReaderAt, size int64) (members []member, err error) {
	z, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("a truncated or damaged zip (%w)", err)
	}
	if len(z.File) > maxEntries {
		return nil, fmt.Errorf("more zip entries than the limit of %d", maxEntries)
	}
	left := uint64(size)
	for _, f := range z.File {
		if f.CompressedSize64 > left { // entries that share their bytes expand without bound
			return nil, errors.New("a damaged zip: its entries overlap")
		}
		left -= f.CompressedSize64
		name := safePath(f.Name)
		if !f.Mode().IsRegular() || name == "" || slices.ContainsFunc(strings.Split(name, "/"), passedOver) {
			continue
		}
		m := newMember(f)
		wanted, err := isInput(name, func() ([]byte, error) {
			if m.err != nil {
				return nil, m.err
			}
			return readHead(m.reader(r))
		})
		if wanted || err != nil {
			members = append(members, m)
		}
	}
	slices.SortStableFunc(members, func(a, b member) int { return compareNatural(a.name, b.name) })
	return members, nil
}

// safePath makes the name of an entry a path that stays below any folder, on
// any system.
func safePath(name string) string {
	name = strings.Map(func(r rune) rune {
		switch {
		case r == '\\':
			return '/'
		case r < ' ' || r == ':' || r == '\ufffd':
			return '_'
		}
		return r
	}, name)
	return path.Clean("/" + name)[1:]
}
