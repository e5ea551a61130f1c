package evaluate

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// files are the paths that belong to one page.
type files struct {
	name              string // the truth's path below its folder, with slashes
	truth, prediction string // the prediction need not exist
	picture, labels   string // empty if there is none; labels is DIVA's pixel-gt
}

var (
	resultTypes  = []string{".xml", ".alto.xml", ".json"} // in order of preference
	pictureTypes = []string{".bmp", ".jpeg", ".jpg", ".png", ".tif", ".tiff", ".webp", ".jp2"}
)

// pairFiles finds every page of truth, and its prediction at the same relative
// path. Failing that, a result of another format with the same stem will do.
func pairFiles(truth, prediction string) ([]files, error) {
	t, err := os.Stat(truth)
	if err != nil {
		return nil, err
	}
	p, err := os.Stat(prediction)
	if err != nil {
		return nil, err
	}
	if t.IsDir() != p.IsDir() {
		return nil, fmt.Errorf("%s and %s must both be folders or both be files", truth, prediction)
	}
	if !t.IsDir() {
		f := files{name: filepath.Base(truth), truth: truth, prediction: prediction}
		f.findPictures(picturesFor(filepath.Dir(truth)))
		return []files{f}, nil
	}
	return pairFolder(truth, prediction, "")
}

func pairFolder(truth, prediction, below string) ([]files, error) {
	entries, err := os.ReadDir(truth)
	if err != nil {
		return nil, err
	}
	var all []files
	pictures := picturesFor(truth)
	for _, entry := range entries {
		name := entry.Name()
		f := files{name: path.Join(below, name), truth: filepath.Join(truth, name), prediction: filepath.Join(prediction, name)}
		switch kind := strings.ToLower(filepath.Ext(name)); {
		case strings.HasPrefix(name, "."):
		case entry.IsDir():
			more, err := pairFolder(f.truth, f.prediction, f.name)
			if err != nil {
				return nil, err
			}
			all = append(all, more...)
		case kind == ".xml", kind == ".json" && !isFile(stem(f.truth)+".xml"):
			for _, other := range resultTypes {
				if !isFile(f.prediction) && isFile(stem(f.prediction)+other) {
					f.prediction = stem(f.prediction) + other
				}
			}
			f.findPictures(pictures)
			all = append(all, f)
		}
	}
	return all, nil
}

func (f *files) findPictures(byStem map[string]string) {
	name := stem(filepath.Base(f.truth))
	f.picture = byStem[name]
	if labels := filepath.Join(filepath.Dir(f.truth), "pixel-gt", name+".png"); isFile(labels) {
		f.labels = labels
	}
}

// picturesFor maps stems to the pictures in dir. Transkribus keeps the XML in a
// folder of its own, so for such a folder the pictures above it count too.
func picturesFor(dir string) map[string]string {
	dirs := []string{dir}
	if base := filepath.Base(dir); base == "page" || base == "alto" {
		dirs = append(dirs, filepath.Join(dir, ".."))
	}
	byStem := map[string]string{}
	for _, dir := range dirs {
		entries, _ := os.ReadDir(dir) // a folder that cannot be listed offers no pictures
		for _, entry := range entries {
			if name := entry.Name(); slices.Contains(pictureTypes, strings.ToLower(filepath.Ext(name))) {
				byStem[stem(name)] = cmp.Or(byStem[stem(name)], filepath.Join(dir, name))
			}
		}
	}
	return byStem
}

func stem(name string) string {
	if s, ok := strings.CutSuffix(name, ".alto.xml"); ok {
		return s
	}
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
