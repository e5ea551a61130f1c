package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

var errNoResults = errors.New("there is no PAGE, ALTO or JSON file in it")

// A convertInput is one file to convert.
type convertInput struct {
	path       string // for messages
	root, stem string // of its results: stem is the path below root, without what tells the format
	rank       int    // of files with one stem, the lowest is converted
	named      bool   // it is itself an argument
	read       func() (*page.Page, error)
}

// listConvertInputs returns the files that args name or hold, but for those in
// the folder out. An argument that cannot be listed gives one that cannot be read.
func listConvertInputs(ctx context.Context, args []string, stdin io.Reader, out string) (inputs []convertInput) {
	seen := map[string]bool{}
	for _, arg := range args {
		if arg == "-" {
			inputs = append(inputs, convertInput{path: "standard input", stem: "stdin", named: true, read: func() (*page.Page, error) {
				data, err := io.ReadAll(io.LimitReader(stdin, format.MaxBytes+1))
				if err != nil {
					return nil, err
				}
				return format.Read(data)
			}})
			continue
		}
		listed, err := files.List(ctx, arg, out)
		if len(listed) == 1 && listed[0].Path() == arg && listed[0].Kind == files.Picture {
			err = errors.New("it is a picture: segment finds its lines")
		} else if listed = slices.DeleteFunc(listed, func(f files.File) bool { return f.Kind == files.Picture }); err == nil && len(listed) == 0 {
			err = errNoResults
		}
		if err != nil {
			listed = []files.File{files.Failed(arg, "", "", err)}
		}
		for _, f := range listed {
			id, _ := filepath.Abs(f.Path())
			if stem, rank := resultStem(f.Name); !seen[id] {
				seen[id], inputs = true, append(inputs, convertInput{f.Path(), f.Root(), stem, rank, f.Path() == arg, f.ReadPage})
			}
		}
	}
	separateRoots(inputs)
	slices.SortStableFunc(inputs, func(a, b convertInput) int { return cmp.Compare(a.rank, b.rank) })
	return inputs
}

// resultStem returns name without what tells its format, and ranks plain .xml before other XML and the rest.
func resultStem(name string) (stem string, rank int) {
	stem = files.WithoutExtension(name)
	if !strings.EqualFold(path.Ext(name), ".xml") {
		return stem, 2
	}
	if slices.Contains([]string{".alto", ".page", ".page2013"}, strings.ToLower(path.Ext(stem))) {
		return files.WithoutExtension(stem), 1
	}
	return stem, 0
}

// separateRoots gives all stems the folders that tell their arguments apart, if
// two arguments have files of one stem.
func separateRoots(inputs []convertInput) {
	rootOf, common, clash := map[string]string{}, "", false
	for _, in := range inputs {
		if in.root == "" {
			continue
		}
		key := strings.ToLower(in.stem)
		rootOf[key] = cmp.Or(rootOf[key], in.root)
		clash = clash || rootOf[key] != in.root
		for common = cmp.Or(common, in.root); !strings.HasPrefix(in.root+"/", common+"/") && path.Dir(common) != common; {
			common = path.Dir(common)
		}
	}
	for i, in := range inputs {
		if clash {
			inputs[i].stem = files.SafePath(strings.TrimPrefix(in.root, common) + "/" + in.stem)
		}
	}
}

// convertTarget returns the path of a result. PAGE 2019, or else the first kind of
// XML among all, is named plain .xml unless a file of another format has that name.
func convertTarget(out, stem string, as format.Format, all []format.Format) string {
	stem = filepath.Join(out, filepath.FromSlash(files.SafePath(stem)))
	isXML := func(f format.Format) bool { return strings.HasSuffix(f.Extension, ".xml") }
	if !isXML(as) {
		return stem + as.Extension
	}
	plain := all[slices.IndexFunc(all, isXML)].Name
	if slices.ContainsFunc(all, func(f format.Format) bool { return f.Name == "page" }) {
		plain = "page"
	}
	if there, err := files.OnDisk(stem+".xml", files.Result).ReadPage(); err == nil {
		plain = format.Of(there)
	}
	if as.Name == plain {
		return stem + ".xml"
	}
	return stem + "." + as.Name + ".xml"
}

var timeStamp = regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ`)

// storeConverted writes data to name. A file there that differs only in its time
// stamps stays. Any other is an error or, with force, is kept under another name.
func storeConverted(name string, data []byte, force bool, warn func(string)) error {
	write := func(data []byte) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := w.Write(data)
			return err
		}
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	if err := atomicfile.Create(name, write(data)); !errors.Is(err, fs.ErrExist) {
		return err
	}
	old, err := files.OnDisk(name, files.Result).Read()
	switch {
	case err != nil:
		return fmt.Errorf("%s is in the way: %w", name, err)
	case bytes.Equal(timeStamp.ReplaceAll(old, nil), timeStamp.ReplaceAll(data, nil)):
		return nil
	case !force:
		return fmt.Errorf("%s exists and differs: give another --out, or --force to replace it and keep a copy", name)
	}
	backup := name + ".bak"
	for n := 2; ; n++ {
		if err = atomicfile.Create(backup, write(old)); !errors.Is(err, fs.ErrExist) {
			break
		}
		backup = fmt.Sprintf("%s.%d.bak", name, n)
	}
	if err != nil {
		return err
	}
	warn(fmt.Sprintf("the earlier %s is kept as %s", name, filepath.Base(backup)))
	return atomicfile.Write(name, write(data))
}
