package batch

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/files"
)

// An output is a result that is ready to be stored.
type output struct {
	target
	data   []byte
	folder fs.FS // the files of data, if it is a zip to unpack
	sum    string
}

func newOutput(t target, data []byte) (o output, err error) {
	o = output{target: t, data: data, sum: files.Checksum(data)}
	if t.Extension == cropsExtension {
		if o.folder, err = zip.NewReader(bytes.NewReader(data), int64(len(data))); err == nil {
			o.sum, err = folderChecksum(o.folder)
		}
	}
	return o, err
}

// create stores o whole or not at all. The error is [fs.ErrExist] if another run was first.
func (f Folder) create(stem string, o output) error {
	if o.folder == nil {
		return atomicfile.Create(o.path, func(w io.Writer) error {
			_, err := w.Write(o.data)
			return err
		})
	}
	// Each run has a draft of its own. The first to finish clears them all, with any that a kill left.
	drafts := f.hiddenPath(stem, o.Extension+".partial")
	err := os.MkdirAll(drafts, 0o777)
	var draft string
	if err == nil {
		draft, err = os.MkdirTemp(drafts, "")
	}
	if err == nil {
		defer os.RemoveAll(draft) //nolint:errcheck // The next run tries again.
		err = os.CopyFS(filepath.Join(draft, "crops"), o.folder)
	}
	if err == nil {
		err = os.Rename(filepath.Join(draft, "crops"), o.path)
	}
	if _, statErr := os.Stat(o.path); statErr == nil {
		_ = os.RemoveAll(drafts) // Another run may be writing there, and will clear it.
		if err != nil {
			return fs.ErrExist
		}
		return nil
	}
	for errors.Unwrap(err) != nil { // to the cause, past the draft's name
		err = errors.Unwrap(err)
	}
	return &fs.PathError{Op: "write", Path: o.path, Err: err}
}

// discard removes a result that is to be replaced.
func (f Folder) discard(stem, extension string) error {
	name := f.path(stem, extension)
	if extension == cropsExtension { // so that a kill leaves no half of it
		aside := f.hiddenPath(stem, extension+".old.partial")
		if err := errors.Join(os.MkdirAll(filepath.Dir(aside), 0o777), os.RemoveAll(aside), os.Rename(name, aside)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		name = aside
	}
	return os.RemoveAll(name)
}

// backUp gives a result a name that nothing has yet, and returns it.
func backUp(name string) (string, error) {
	for n := 1; ; n++ {
		backup := name + ".bak"
		if n > 1 {
			backup = fmt.Sprintf("%s.%d.bak", name, n)
		}
		if _, err := os.Lstat(backup); err != nil {
			return backup, os.Rename(name, backup)
		}
	}
}

var cropName = regexp.MustCompile(`^(\d+\.png|\.DS_Store|Thumbs\.db)$`)

// mayHoldWork reports whether a result may hold something that a person made.
func (f Folder) mayHoldWork(stem, extension string, r *record) bool {
	switch {
	case r != nil && r.Results[extension] != "":
		return f.changed(stem, extension, r)
	case extension == cropsExtension:
		entries, err := os.ReadDir(f.path(stem, extension))
		return err != nil || slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !cropName.MatchString(e.Name()) })
	}
	return extension != ".overlay.png" && extension != preview.Extension
}
