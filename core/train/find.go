package train

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/internal/ycc"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// maxFileBytes bounds one picture or XML file, also inside a zip.
const maxFileBytes = 1 << 30

// A source is one page of an input.
type source struct {
	files          fs.FS
	input          int    // index in Options.Inputs
	name           string // the XML file, or else the picture, as the user knows it
	truth, picture string // paths in files; a bare page has no truth
}

// A Skip is a file that could not be used.
type Skip struct{ File, Reason string }

// openInput returns the files of a folder or a zip.
func openInput(name string) (fs.FS, io.Closer, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, nil, err
	}
	if info.IsDir() {
		return os.DirFS(name), io.NopCloser(nil), nil
	}
	archive, err := zip.OpenReader(name)
	if err != nil {
		return nil, nil, fmt.Errorf("%s is neither a folder nor a zip: %w", name, err)
	}
	return archive, archive, nil
}

func readFile(files fs.FS, name string) ([]byte, error) {
	// A pipe or a device could block for ever.
	if info, err := fs.Stat(files, name); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() || info.Size() > maxFileBytes {
		return nil, fmt.Errorf("not a plain file of at most %d MiB", maxFileBytes>>20)
	}
	return fs.ReadFile(files, name)
}

func readTruth(files fs.FS, name string) (*page.Page, error) {
	data, err := readFile(files, name)
	if err != nil {
		return nil, err
	}
	return format.Read(data)
}

// load returns the page's picture, and its lines in that picture's pixels.
func (s source) load() (picture ycc.Image, truth *page.Page, err error) {
	if s.truth != "" {
		if truth, err = readTruth(s.files, s.truth); err != nil {
			return picture, nil, err
		}
	}
	data, err := readFile(s.files, s.picture)
	if err != nil {
		return picture, nil, fmt.Errorf("%s: %w", s.picture, err)
	}
	doc, err := scan.Open(data)
	if err != nil {
		return picture, nil, fmt.Errorf("%s: %w", s.picture, err)
	}
	decoded, err := doc.YCbCr(0)
	if err = errors.Join(err, doc.Close()); err != nil {
		return picture, nil, fmt.Errorf("%s: %w", s.picture, err)
	}
	if picture = ycc.From(decoded); truth == nil {
		return picture, &page.Page{}, nil
	}
	truth, err = truth.Resize(picture.Rect.Dx(), picture.Rect.Dy())
	return picture, truth, err
}

func isPicture(name string) bool {
	return slices.Contains([]string{".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".bmp", ".gif", ".jp2"},
		strings.ToLower(path.Ext(name)))
}

// stem returns a file's name without its folder and extension, in lower case.
func stem(name string) string {
	name = strings.ToLower(name[strings.LastIndexAny(name, `/\`)+1:])
	return strings.TrimSuffix(name, path.Ext(name))
}

// find pairs each PAGE or ALTO file of one input with its picture. With bare
// it takes every picture, and opens no other file.
func find(files fs.FS, input int, root string, bare bool) (found []source, skipped []Skip) {
	skip := func(name, reason string) { skipped = append(skipped, Skip{filepath.Join(root, name), reason}) }
	var truths []string
	pictures := map[string][]string{} // by stem
	_ = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch base := path.Base(name); {
		case err != nil:
			skip(name, err.Error())
		case name != "." && (strings.HasPrefix(base, ".") || base == "__MACOSX"):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case entry.IsDir():
		case bare:
			if isPicture(name) {
				found = append(found, source{files, input, filepath.Join(root, name), "", name})
			}
		case strings.EqualFold(path.Ext(name), ".xml"):
			truths = append(truths, name)
		case isPicture(name):
			pictures[stem(name)] = append(pictures[stem(name)], name)
		}
		return nil
	})

	// Of two files for one picture, PAGE in a folder of its own is Transkribus's original.
	slices.SortStableFunc(truths, func(a, b string) int {
		return strings.Count(a, "alto") - strings.Count(b, "alto")
	})
	taken := map[string]string{}
	for _, name := range truths {
		truth, err := readTruth(files, name)
		if errors.Is(err, format.ErrUnknown) {
			continue // METS and the like
		} else if err != nil {
			skip(name, err.Error())
			continue
		}
		switch picture := match(name, truth.Image, pictures); {
		case picture == "":
			skip(name, fmt.Sprintf("no picture has its name or the name %q that it gives", truth.Image))
		case taken[picture] != "":
			skip(name, fmt.Sprintf("%s already describes %s", taken[picture], picture))
		default:
			taken[picture] = name
			found = append(found, source{files, input, filepath.Join(root, name), name, picture})
		}
	}
	return found, skipped
}

// match returns the picture of an XML file: one with the file's own stem or the
// name that it gives, looked for beside it, then one folder up, then anywhere
// if the name is unique.
func match(truth, named string, pictures map[string][]string) string {
	own := stem(truth)
	// x.jpg.xml and x.alto.xml belong to x.jpg.
	stems := []string{own, stem(named), stem(own)}
	for _, folder := range []string{path.Dir(truth), path.Dir(path.Dir(truth))} {
		for _, s := range stems {
			near := slices.DeleteFunc(slices.Clone(pictures[s]), func(p string) bool { return path.Dir(p) != folder })
			if i := slices.IndexFunc(near, func(p string) bool { return path.Base(p) == path.Base(named) }); i >= 0 {
				return near[i]
			} else if len(near) > 0 {
				return near[0]
			}
		}
	}
	for _, s := range stems {
		if len(pictures[s]) == 1 {
			return pictures[s][0]
		}
	}
	return ""
}
