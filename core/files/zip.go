package files

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"path"
	"slices"
	"strings"
)

const (
	maxEntryBytes = 1 << 30 // once expanded
	maxEntries    = 1_000_000
)

// IsZip reports whether a file that starts with head is a zip.
func IsZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

// A zipEntry is enough of a zip's entry to read it without the zip's directory.
type zipEntry struct {
	name                 string
	offset, packed, size int64
	crc                  uint32
	deflated             bool
	err                  error // why it cannot be read
}

func newZipEntry(f *zip.File) *zipEntry {
	m := &zipEntry{name: f.Name, packed: int64(f.CompressedSize64), size: int64(min(f.UncompressedSize64, 1<<62)), crc: f.CRC32, deflated: f.Method == zip.Deflate}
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

func (m *zipEntry) reader(r io.ReaderAt) io.Reader {
	var content io.Reader = io.NewSectionReader(r, m.offset, m.packed)
	if m.deflated {
		content = flate.NewReader(content)
	}
	return io.LimitReader(content, m.size)
}

func (m *zipEntry) read(a archive, kind Kind) (data []byte, err error) {
	if m.err != nil {
		return nil, m.err
	}
	const maxExpansion = 1040 // Deflate's, rounded up
	if m.size/maxExpansion > m.packed {
		return nil, errors.New("the zip is damaged: the entry cannot be as large as it says")
	}
	err = a(func(r io.ReaderAt, _ int64) (err error) {
		data, err = readAll(m.reader(r), kind, m.size, maxEntryBytes)
		return err
	})
	if err == nil && crc32.ChecksumIEEE(data) != m.crc {
		err = errors.New("the zip is damaged: the entry fails its checksum")
	}
	return data, err
}

// ListZip lists a zip in memory. Path names its files after source.
func ListZip(source, name string, data []byte) ([]File, error) {
	return listZip(&root{path: source, dir: name, archive: openBytes(data)}, "")
}

// listZip lists an archive like a folder, with below before each name.
func listZip(in *root, below string) (files []File, err error) {
	err = in.archive(func(r io.ReaderAt, size int64) error {
		z, err := zip.NewReader(r, size)
		if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
			return fmt.Errorf("a truncated or damaged zip (%w)", err)
		}
		if len(z.File) > maxEntries {
			return fmt.Errorf("more zip entries than the limit of %d", maxEntries)
		}
		left := uint64(size)
		for _, f := range z.File {
			if f.CompressedSize64 > left { // Entries that share their bytes expand without bound.
				return errors.New("a damaged zip: its entries overlap")
			}
			left -= f.CompressedSize64
			name := SafePath(f.Name)
			if !f.Mode().IsRegular() || name == "" || slices.ContainsFunc(strings.Split(name, "/"), ignored) {
				continue
			}
			entry := newZipEntry(f)
			kind, wanted, err := kindOf(name, func() ([]byte, error) {
				if entry.err != nil {
					return nil, entry.err
				}
				return readHead(entry.reader(r))
			})
			if wanted || err != nil { // Reading it gives the error again.
				files = append(files, File{path.Join(below, name), kind, in, entry})
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(files, func(a, b File) int { return compareNatural(a.entry.name, b.entry.name) })
	return files, nil
}
