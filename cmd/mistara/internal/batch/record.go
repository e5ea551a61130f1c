package batch

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/cmd/mistara/internal/triage"
	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/files"
)

// recordFolder is hidden beside the results that its records are of.
const recordFolder = ".mistara"

// The extensions of records.
const (
	pageRecord     = ".json"
	documentRecord = ".pages" // of a file of several pages, so that a rerun need not open it
)

// A record says what the results of a page were made from, and what they held. It
// is written before them, so the files themselves say which are done.
type record struct {
	Version int    `json:"version"`
	Source  string `json:"source"` // the input's name, without folders
	// Stamp, Content and Picture identify the input, each at more cost than the last.
	Stamp   string `json:"stamp,omitempty"`
	Content string `json:"content,omitempty"`
	Picture string `json:"picture,omitempty"`
	Pages   int    `json:"pages,omitempty"` // of the input

	Given      string             `json:"given,omitempty"`    // the checksum of the file of lines or regions
	Settings   string             `json:"settings,omitempty"` // the checksum of Options.Settings
	Results    map[string]string  `json:"results,omitempty"`  // checksums, by extension
	Assessment *triage.Assessment `json:"assessment,omitempty"`
}

// folderChecksum leaves out what a file manager adds.
func folderChecksum(folder fs.FS) (string, error) {
	var list []byte
	err := fs.WalkDir(folder, ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() || name == ".DS_Store" || name == "Thumbs.db" {
			return err
		}
		data, err := fs.ReadFile(folder, name)
		list = fmt.Appendln(list, name, files.Checksum(data))
		return err
	})
	return files.Checksum(list), err
}

// checksumAt returns that of a file or folder, or "" if it cannot be read.
func checksumAt(name string) string {
	if data, err := os.ReadFile(name); err == nil {
		return files.Checksum(data)
	}
	if sum, err := folderChecksum(os.DirFS(name)); err == nil {
		return sum
	}
	return ""
}

// A Folder holds results. It tells [input.List] what earlier runs have left there.
type Folder string

func (f Folder) path(stem, extension string) string {
	return filepath.Join(string(f), filepath.FromSlash(stem)+extension)
}

func (f Folder) hiddenPath(stem, extension string) string {
	return f.path(path.Join(path.Dir(stem), recordFolder, path.Base(stem)), extension)
}

// readRecord returns nil if there is none that it can read.
func (f Folder) readRecord(stem, extension string) *record {
	var r record
	if data, err := os.ReadFile(f.hiddenPath(stem, extension)); f == "" || err != nil || json.Unmarshal(data, &r) != nil || r.Version != 1 {
		return nil
	}
	return &r
}

// writeRecord stores r with [atomicfile.Write] or [atomicfile.Create].
func (f Folder) writeRecord(stem, extension string, r record, write func(string, func(io.Writer) error) error) error {
	name := f.hiddenPath(stem, extension)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	r.Version = 1
	return write(name, func(w io.Writer) error { return json.NewEncoder(w).Encode(r) })
}

// refresh stores a record that only saves work, so that failing to is no error.
func (f Folder) refresh(stem, extension string, r record) {
	if f != "" {
		_ = f.writeRecord(stem, extension, r, atomicfile.Write)
	}
}

// recordOf returns the record of a page, or else what its results say of their
// picture. It is nil if there are neither.
func (f Folder) recordOf(stem string) *record {
	if r := f.readRecord(stem, pageRecord); r != nil {
		return r
	}
	if p, _, _ := f.readResult(stem, nil); p != nil {
		name, _, _ := strings.Cut(p.Image, "#page=")
		return &record{Source: path.Base(name), Picture: p.ImageDigest}
	}
	return nil
}

// Owns tells how sure it is that the results called stem are of it.
func (f Folder) Owns(stem string, it input.Item) input.Ownership {
	r := f.readRecord(stem, documentRecord)
	if r == nil {
		r = f.recordOf(stem)
	}
	if r == nil {
		r = f.recordOf(files.PageStem(stem, 1))
	}
	switch {
	case r == nil || r.Source != path.Base(it.File.Name):
		return input.NotOwned
	case r.Stamp != "" && r.Stamp == it.Stamp():
		return input.SameFile
	}
	return input.SameName
}

// Wrote reports whether it is a picture that the format image wrote here.
func (f Folder) Wrote(it input.Item) bool {
	stem, found := strings.CutSuffix(it.File.Name, Image.Extension)
	if !found {
		return false
	}
	r := f.readRecord(stem, pageRecord)
	return r != nil && r.Results[Image.Extension] != "" && sameFile(f.path(stem, Image.Extension), it.Source())
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
