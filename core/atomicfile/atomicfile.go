// Package atomicfile writes files that appear whole or not at all, whether the
// writer fails, the disk fills or the process is killed.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write stores what write produces at path, replacing any file that is there.
// The folder must exist.
func Write(path string, write func(io.Writer) error) error {
	return store(path, write, true)
}

// Create is like Write, but leaves a file that is already at path alone and
// returns an error that is fs.ErrExist.
func Create(path string, write func(io.Writer) error) error {
	return store(path, write, false)
}

func store(path string, write func(io.Writer) error, replace bool) error {
	d, err := newDraft(filepath.Dir(path))
	if err == nil {
		defer d.discard()
		if err = d.fill(write); err == nil {
			err = d.publish(path, replace)
		}
	}
	// The draft's name means nothing to a user: blame the file that they asked for.
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return &fs.PathError{Op: "write", Path: path, Err: e.Err}
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok && (d == nil || e.Path == d.file.Name() || e.Path == d.name) {
		return &fs.PathError{Op: "write", Path: path, Err: e.Err}
	}
	return err
}

// A draft is a file that is being written. Where the system allows it has no
// name, so that nothing remains of it when the process dies.
type draft struct {
	file *os.File
	name string // empty while it has none
}

func newDraft(dir string) (*draft, error) {
	if f := openUnnamed(dir); f != nil {
		return &draft{file: f}, nil
	}
	return newNamedDraft(dir)
}

func newNamedDraft(dir string) (*draft, error) {
	name := hiddenName(dir)
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &draft{f, name}, nil
}

func hiddenName(dir string) string { return filepath.Join(dir, "."+rand.Text()+".partial") }

func (d *draft) fill(write func(io.Writer) error) error {
	w := bufio.NewWriterSize(d.file, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	return d.file.Sync()
}

func (d *draft) publish(path string, replace bool) error {
	if d.name == "" {
		err := linkUnnamed(d.file, path)
		if !replace || !errors.Is(err, fs.ErrExist) {
			return err
		}
		// Only a file with a name can take another's place.
		d.name = hiddenName(filepath.Dir(path))
		if err := linkUnnamed(d.file, d.name); err != nil {
			return err
		}
	}
	if err := d.file.Close(); err != nil {
		return err
	}
	if !replace {
		if err := os.Link(d.name, path); err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// FAT and some network shares have no links.
		if _, err := os.Lstat(path); err == nil {
			return &os.LinkError{Op: "link", Old: d.name, New: path, Err: fs.ErrExist}
		}
	}
	return os.Rename(d.name, path)
}

func (d *draft) discard() {
	_ = d.file.Close()
	if d.name != "" {
		_ = os.Remove(d.name)
	}
}
