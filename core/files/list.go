package files

import (
	"context"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// List returns the pictures and results in a folder or zip, in the order in which
// a person counts, or else the one file at name. Hidden files are left out, and so
// are the folders in except where they lie within it.
//
// It reads folders recursively, through links, and zips in them. What it cannot
// examine within a folder becomes an Unlisted file.
func List(ctx context.Context, name string, except ...string) ([]File, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		w := walker{root: &root{path: name, dir: absolute(name), folder: true}}
		for _, dir := range except {
			if info, err := os.Stat(dir); err == nil { // A folder that is not there yet is not met.
				w.except = append(w.except, info)
			}
		}
		err := w.folder(ctx, "", []fs.FileInfo{info})
		return w.files, err
	}
	head, err := openFile(name).head()
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: name, Err: cause(err)}
	}
	if IsZip(head) {
		files, err := listZip(&root{path: name, dir: absolute(name), archive: openFile(name)}, "")
		if err != nil {
			return nil, &fs.PathError{Op: "read", Path: name, Err: cause(err)}
		}
		return files, nil
	}
	kind, wanted, _ := kindOf(name, func() ([]byte, error) { return head, nil })
	if !wanted {
		kind = Result
	}
	return []File{OnDisk(name, kind)}, nil
}

type walker struct {
	root   *root
	except []fs.FileInfo
	files  []File
}

func (w *walker) path(name string) string {
	return filepath.Join(w.root.path, filepath.FromSlash(name))
}

// folder lists the folder called below. It follows links, but not round to one of
// the folders that it is within.
func (w *walker) folder(ctx context.Context, below string, within []fs.FileInfo) error {
	entries, err := os.ReadDir(w.path(below))
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return compareNatural(a.Name(), b.Name()) })
	for _, entry := range entries {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if ignored(entry.Name()) {
			continue
		}
		name := path.Join(below, entry.Name())
		if err := w.entry(ctx, entry, name, within); err != nil {
			w.files = append(w.files, Failed(w.path(name), w.root.dir, name, err))
		}
	}
	return err
}

func (w *walker) entry(ctx context.Context, entry fs.DirEntry, name string, within []fs.FileInfo) error {
	full := w.path(name)
	if !entry.Type().IsRegular() {
		info, err := os.Stat(full)
		switch {
		case err != nil:
			return err
		case info.IsDir():
			same := func(other fs.FileInfo) bool { return os.SameFile(info, other) }
			if slices.ContainsFunc(w.except, same) || slices.ContainsFunc(within, same) {
				return nil
			}
			return w.folder(ctx, name, append(slices.Clip(within), info))
		case !info.Mode().IsRegular():
			return nil
		}
	}
	// Documents of many programs are zips with pictures inside, so here the name counts.
	if e := extension(name); e == ".zip" || e == ".cbz" {
		files, err := listZip(&root{path: full, dir: w.root.dir, archive: openFile(full)}, WithoutExtension(name))
		w.files = append(w.files, files...)
		return err
	}
	kind, wanted, err := kindOf(name, openFile(full).head)
	if wanted {
		w.files = append(w.files, File{Name: name, Kind: kind, root: w.root})
	}
	return err
}
