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
	"strings"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/format"
)

// A store knows where results go and which are there. The files themselves are
// the only record of what is done, since each appears whole or not at all.
type store struct {
	dir     string
	stdout  io.Writer
	force   bool
	formats []format.Format
}

// A target is one result of one page.
type target struct {
	format.Format
	path string
}

func (t target) isPicture() bool { return t.MediaType == "image/png" || t.Name == "crops" }

func newStore(opts Options) (store, error) {
	s := store{opts.Out, opts.Stdout, opts.Force, slices.Clone(opts.Formats)}
	// Other tools look for a.xml beside a.jpg, so without PAGE 2019 the first of the
	// other XML formats has that name.
	if !slices.ContainsFunc(s.formats, func(f format.Format) bool { return f.Extension == ".xml" }) {
		if i := slices.IndexFunc(s.formats, func(f format.Format) bool { return strings.HasSuffix(f.Extension, ".xml") }); i >= 0 {
			s.formats[i].Extension = ".xml"
		}
	}
	if s.dir == "" {
		return s, nil
	}
	return s, os.MkdirAll(s.dir, 0o777)
}

// missing returns the results of a page that are still to be written.
func (s store) missing(stem string) (targets []target, err error) {
	for _, f := range s.formats {
		if s.dir == "" {
			return []target{{f, "-"}}, nil
		}
		t := target{f, filepath.Join(s.dir, filepath.FromSlash(stem)+strings.TrimSuffix(f.Extension, ".zip"))}
		info, err := os.Stat(t.path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			targets = append(targets, t)
		case err != nil:
			return nil, err
		case info.IsDir() != (f.Name == "crops"):
			return nil, fmt.Errorf("%s is in the way", t.path)
		case s.force:
			targets = append(targets, t)
		case f.Extension == ".xml":
			if err := checkDialect(t); err != nil {
				return nil, err
			}
		}
	}
	return targets, nil
}

var rootElement = regexp.MustCompile(`<(?:\w+:)?(alto|PcGts)[\s>]`)

// checkDialect keeps a PAGE file from passing for an ALTO result, and the reverse.
func checkDialect(t target) error {
	f, err := os.Open(t.path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	head, err := io.ReadAll(io.LimitReader(f, 512))
	if root := rootElement.FindSubmatch(head); root != nil && (string(root[1]) == "alto") != (t.Name == "alto") {
		return fmt.Errorf("%s is there, but is not in the format %s: give another --out, or --force to replace it", t.path, t.Name)
	}
	return err
}

func (s store) write(t target, content func(io.Writer) error) error {
	if s.dir == "" {
		return content(s.stdout)
	}
	if err := os.MkdirAll(filepath.Dir(t.path), 0o777); err != nil {
		return err
	}
	switch {
	case t.Name == "crops":
		return s.writeFolder(t.path, content)
	case s.force:
		return atomicfile.Write(t.path, content)
	}
	return atomicfile.Create(t.path, content)
}

// writeFolder unpacks the zip that content writes. The folder is made under a
// hidden name, which the next run clears if this one is killed.
func (s store) writeFolder(path string, content func(io.Writer) error) error {
	var data bytes.Buffer
	if err := content(&data); err != nil {
		return err
	}
	files, err := zip.NewReader(bytes.NewReader(data.Bytes()), int64(data.Len()))
	if err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".partial")
	if err := os.RemoveAll(draft); err != nil {
		return err
	}
	defer os.RemoveAll(draft) //nolint:errcheck // The next run tries again.
	if err := os.CopyFS(draft, files); err != nil {
		for errors.Unwrap(err) != nil { // to the cause, past the draft's name
			err = errors.Unwrap(err)
		}
		return &fs.PathError{Op: "write", Path: path, Err: err}
	}
	if !s.force {
		return os.Rename(draft, path)
	}
	old, _ := os.ReadDir(path) // there may be none
	for _, entry := range old {
		name := entry.Name()
		if _, err := fs.Stat(files, name); err != nil && !cropName.MatchString(name) {
			return fmt.Errorf("%s holds %s, which would be lost: move it away", path, name)
		}
	}
	aside := strings.TrimSuffix(draft, ".partial") + ".old.partial"
	if err := os.RemoveAll(aside); err != nil {
		return err
	}
	if err := os.Rename(path, aside); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	return os.RemoveAll(aside)
}

var cropName = regexp.MustCompile(`^(\d+\.png|\.DS_Store|Thumbs\.db)$`)
