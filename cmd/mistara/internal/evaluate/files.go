package evaluate

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/files"
)

// pageFiles are the files of one page. Any but the truth may be the zero File.
type pageFiles struct {
	name              string // the truth's path below its folder, with slashes
	truth, prediction files.File
	picture           files.File
	pageNumber        int        // within picture; 0 if the truth names none
	labels            files.File // DIVA's pixel-gt
}

// pairFiles finds every page of truth with its picture and its prediction. It
// returns a warning for each result that is left over.
func pairFiles(ctx context.Context, truth, prediction string) (all []pageFiles, warnings []string, err error) {
	truths, pictures, err := files.ListAll(ctx, truth)
	if err != nil {
		return nil, nil, err
	}
	predictions, _, err := files.ListAll(ctx, prediction)
	if err != nil {
		return nil, nil, err
	}
	single := len(truths) == 1 && truths[0].Path() == truth
	if single != (len(predictions) == 1 && predictions[0].Path() == prediction) {
		return nil, nil, fmt.Errorf("%s and %s must both be folders or both be files", truth, prediction)
	}
	labels := map[string]files.File{}
	pictures = slices.DeleteFunc(append(pictures, picturesAround(truth, single)...), func(f files.File) bool {
		dir, name := filepath.Split(f.Path())
		if filepath.Base(dir) == "pixel-gt" {
			labels[filepath.Join(dir, "..", files.WithoutExtension(name))] = f
		}
		return filepath.Base(dir) == "pixel-gt"
	})
	pairs, leftovers, err := files.Match(ctx, truths, pictures)
	if err != nil {
		return nil, nil, err
	}
	pairOf := map[files.File]files.Pair{}
	for _, pair := range pairs {
		pairOf[pair.Result] = pair
	}
	for _, l := range leftovers {
		if errors.Is(l.Err, files.ErrDuplicate) {
			truths, warnings = slices.DeleteFunc(truths, func(f files.File) bool { return f == l.File }), append(warnings, l.String())
		}
	}
	truths = withoutJSONTwins(truths)

	predictionOf, unused := files.Counterparts(truths, predictions)
	if single {
		predictionOf, unused = map[files.File]files.File{truths[0]: predictions[0]}, nil
	}
	for _, l := range unused {
		// A page's other formats and a batch's report are expected there.
		if _, err := l.File.ReadPage(); err == nil && !errors.Is(l.Err, files.ErrDuplicate) {
			warnings = append(warnings, l.String())
		}
	}
	for _, f := range truths {
		all = append(all, pageFiles{
			name: f.Name, truth: f, prediction: predictionOf[f], picture: pairOf[f].Picture, pageNumber: pairOf[f].Page,
			labels: labels[filepath.Clean(stem(f.Path()))],
		})
	}
	return all, warnings, nil
}

// withoutJSONTwins leaves out each JSON file that has an XML file of its name.
func withoutJSONTwins(results []files.File) []files.File {
	names := map[string]bool{}
	for _, f := range results {
		names[f.Name] = true
	}
	return slices.DeleteFunc(results, func(f files.File) bool { return path.Ext(f.Name) == ".json" && names[stem(f.Name)+".xml"] })
}

// picturesAround returns the pictures beside a single file of truth, and those
// above a folder in which Transkribus keeps the XML.
func picturesAround(truth string, single bool) (pictures []files.File) {
	var dirs []string
	if single {
		truth = filepath.Dir(truth)
		dirs = []string{truth, filepath.Join(truth, "pixel-gt")}
	}
	if base := filepath.Base(truth); base == "page" || base == "alto" {
		dirs = append(dirs, filepath.Join(truth, ".."))
	}
	for _, dir := range dirs {
		entries, _ := os.ReadDir(dir) // a folder that cannot be listed offers no pictures
		for _, entry := range entries {
			if files.HasPictureExtension(entry.Name()) {
				pictures = append(pictures, files.OnDisk(filepath.Join(dir, entry.Name()), files.Picture))
			}
		}
	}
	return pictures
}

func stem(name string) string { return strings.TrimSuffix(files.WithoutExtension(name), ".alto") }
