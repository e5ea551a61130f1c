package batch

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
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

// store clears away what outputs replace, and writes their record and then them.
func (j *job) store(outputs []output) error {
	if j.Out == "" {
		j.outputs = []string{outputs[0].path}
		_, err := j.Stdout.Write(outputs[0].data)
		return err
	}
	j.now.Results = map[string]string{}
	if j.samePicture && len(j.present) > 0 {
		maps.Copy(j.now.Results, j.old.Results)
	}
	if j.Force {
		if err := j.clear(outputs); err != nil {
			return err
		}
	} else if j.now.Assessment == nil && len(j.present) > 0 {
		j.now.Assessment = j.old.Assessment
	}
	for _, o := range outputs {
		j.now.Results[o.Extension] = o.sum
	}
	if err := j.claim(); err != nil {
		return err
	}
	for _, o := range outputs {
		if err := j.Out.create(j.stem, o); err == nil {
			j.outputs = append(j.outputs, o.path)
		} else if !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	if len(j.outputs) == 0 && len(outputs) > 0 { // Another run was first.
		j.page = nil
	}
	return nil
}

// claim writes the record. Of two runs that do one page at once, the first one's stands.
func (j *job) claim() error {
	if _, err := os.Stat(j.Out.hiddenPath(j.stem, pageRecord)); err == nil && (j.old.Version != 0 || j.Out.readRecord(j.stem, pageRecord) == nil) {
		return j.Out.writeRecord(j.stem, pageRecord, j.now, atomicfile.Write)
	}
	err := j.Out.writeRecord(j.stem, pageRecord, j.now, atomicfile.Create)
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	if other := j.Out.readRecord(j.stem, pageRecord); other != nil && other.Picture != j.now.Picture {
		return fmt.Errorf("another run has taken the name %s for another picture: give each its own --out", j.Out.path(j.stem, ""))
	}
	return nil
}

// clear makes way for outputs. The other results that this program wrote go too if
// they are of another picture.
func (j *job) clear(outputs []output) error {
	for _, extension := range j.present {
		i := slices.IndexFunc(outputs, func(o output) bool { return o.Extension == extension })
		var err error
		switch {
		case i < 0 && !j.samePicture:
			err = j.setAside(extension, "is of another picture")
		case i < 0 && extension != preview.Extension:
			j.now.Settings = "" // Its lines may differ from the new ones.
		case i >= 0 && checksumAt(outputs[i].path) != outputs[i].sum && j.Out.mayHoldWork(j.stem, extension, j.old):
			err = j.setAside(extension, "may hold corrections")
		default:
			err = j.Out.discard(j.stem, extension)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (j *job) setAside(extension, why string) error {
	name := j.Out.path(j.stem, extension)
	backup, err := backUp(name)
	if err == nil {
		j.warn(fmt.Sprintf("%s %s, and is kept as %s", name, why, filepath.Base(backup)))
	} else if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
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

var cropName = regexp.MustCompile(`^(\d+\.png|index\.jsonl|\.DS_Store|Thumbs\.db)$`)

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
