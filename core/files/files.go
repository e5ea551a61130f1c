// Package files lists the pictures and results in folders and zips, and pairs
// each result with the picture, or the page of a document, that it describes.
// Every command finds its files through it.
//
// A result is a PAGE, ALTO or Mistara JSON file, whoever made it.
package files

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// maxFileBytes limits a picture file, which is held in memory while its pages are read.
const maxFileBytes = 4 << 30

// A Kind is what a file is taken for, before it is read.
type Kind uint8

// The kinds.
const (
	Picture  Kind = iota // an image file of one page or more, or a PDF
	Result               // named .xml or .json; reading it may give [format.ErrUnknown]
	Unlisted             // a file, folder or zip that could not be examined; reading it says why
)

// A File is a file on disk, in a zip or in memory. It is small, and comparable.
type File struct {
	// Name is its path below the folder or zip that was listed, with slashes. A zip
	// in a folder counts as a folder, named without the extension.
	Name string
	Kind Kind

	root  *root
	entry *zipEntry
}

// A root is what was listed.
type root struct {
	path    string // as it was given
	dir     string // the absolute path, with slashes, that names are below
	folder  bool   // path is a folder
	archive archive
	data    []byte
	err     error
}

// OnDisk returns the file at path.
func OnDisk(path string, kind Kind) File {
	return File{Name: filepath.Base(path), Kind: kind, root: &root{path: path, dir: absolute(filepath.Dir(path))}}
}

// InMemory returns a picture file that came from source, such as a pipe.
func InMemory(source, name string, data []byte) File {
	return File{Name: name, root: &root{path: source, data: data}}
}

// Remote returns a picture that can be paired by its name, but not read.
func Remote(source, dir, name string) File {
	return File{Name: name, root: &root{path: source, dir: dir, err: errors.ErrUnsupported}}
}

// Failed returns an Unlisted file.
func Failed(source, dir, name string, err error) File {
	return File{Name: name, Kind: Unlisted, root: &root{path: source, dir: dir, err: err}}
}

func absolute(name string) string {
	if abs, err := filepath.Abs(name); err == nil {
		name = abs
	}
	return filepath.ToSlash(name)
}

// Path names the file for a person.
func (f File) Path() string {
	switch {
	case f.entry != nil:
		return f.root.path + "/" + f.entry.name
	case f.root.folder:
		return filepath.Join(f.root.path, filepath.FromSlash(f.Name))
	}
	return f.root.path
}

// Root returns the absolute path, with slashes, that Name is below. It is empty
// for a file in memory.
func (f File) Root() string { return f.root.dir }

// Stamp returns a text that changes when the file does, without reading it: its
// size and time, or in a zip its size and checksum. It is empty if there is none.
func (f File) Stamp() string {
	if f.entry != nil {
		return fmt.Sprintf("%d bytes, crc32 %08x", f.entry.size, f.entry.crc)
	}
	if f.root.data != nil || f.root.err != nil {
		return ""
	}
	info, err := os.Stat(f.Path())
	if err != nil {
		return ""
	}
	return fmt.Sprintf("%d bytes, modified %d", info.Size(), info.ModTime().UnixNano())
}

// Read returns the file's content. Its errors leave naming the file to the caller.
func (f File) Read() (data []byte, err error) {
	switch {
	case f.root.err != nil:
		err = f.root.err
	case f.entry != nil:
		data, err = f.entry.read(f.root.archive, f.Kind)
	case f.root.data != nil:
		data = f.root.data
	default:
		err = openFile(f.Path())(func(r io.ReaderAt, size int64) (err error) {
			data, err = readAll(io.NewSectionReader(r, 0, size), f.Kind, size, maxFileBytes)
			return err
		})
	}
	return data, cause(err)
}

// cause returns err without the name of a file.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// ReadPage reads a result. Its errors leave naming the file to the caller.
func (f File) ReadPage() (*page.Page, error) {
	data, err := f.Read()
	if err != nil {
		return nil, err
	}
	return format.Read(data)
}

// HeadBytes is enough of a file to tell its type.
const HeadBytes = 1024

func readHead(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, HeadBytes)) }

// readAll reads size bytes. Of a picture, their start must show that it is one.
func readAll(r io.Reader, kind Kind, size, limit int64) ([]byte, error) {
	head, err := readHead(r)
	if kind == Result {
		limit = format.MaxBytes
	} else if err == nil {
		err = scan.Sniff(head)
	}
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, fmt.Errorf("its %d MiB are past the limit of %d MiB", size>>20, limit>>20)
	}
	data := make([]byte, max(size, int64(len(head))))
	_, err = io.ReadFull(r, data[copy(data, head):])
	return data, err
}

// An archive lends its bytes to use. A zip on disk is open only meanwhile, since
// a batch may have more of them than a process may keep open.
type archive func(use func(r io.ReaderAt, size int64) error) error

func openBytes(data []byte) archive {
	return func(use func(io.ReaderAt, int64) error) error { return use(bytes.NewReader(data), int64(len(data))) }
}

func openFile(name string) archive {
	return func(use func(io.ReaderAt, int64) error) error {
		info, err := os.Stat(name)
		if err != nil {
			return err
		}
		if !info.Mode().IsRegular() { // A pipe or a device could block for ever.
			return errors.New("not a plain file")
		}
		f, err := os.Open(name)
		if err != nil {
			return err
		}
		defer f.Close() //nolint:errcheck // It is only read.
		return use(f, info.Size())
	}
}

func (a archive) head() (head []byte, err error) {
	err = a(func(r io.ReaderAt, size int64) (err error) {
		head, err = readHead(io.NewSectionReader(r, 0, size))
		return err
	})
	return head, err
}

// folder returns the absolute path of the folder that holds the file.
func (f File) folder() string { return path.Dir(path.Join("/", f.root.dir, f.Name)) }
