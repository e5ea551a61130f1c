package train

import (
	"context"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/train/trainer"
)

// sources returns the pages of the inputs and of Validate, and the files that are left over.
// Results and pictures pair across inputs. A page is in the group of the input that holds its result.
func (r *run) sources(ctx context.Context) (sources []trainer.Source, skipped []Skip, err error) {
	var results, pictures []files.File
	inputOf, seen := map[files.File]int{}, map[string]bool{}
	// Validate comes first, so that a page that is in both is not learnt from.
	for i, input := range slices.Concat(r.Validate, r.Inputs) {
		ownResults, ownPictures, err := files.ListAll(ctx, input)
		if err != nil {
			return nil, nil, err
		}
		unseen := func(all []files.File) (kept []files.File) {
			for _, f := range all {
				if id := f.Root() + "/" + f.Name; !seen[id] {
					seen[id], inputOf[f], kept = true, i-len(r.Validate), append(kept, f)
				}
			}
			return kept
		}
		results, pictures = append(results, unseen(ownResults)...), append(pictures, unseen(ownPictures)...)
	}
	add := func(f files.File, name string, load func() (image.Image, *page.Page, error)) {
		sources = append(sources, trainer.Source{Name: name, Group: max(0, inputOf[f]), Validates: inputOf[f] < 0, Load: load})
	}
	if !r.ofTrainer().Labelled() {
		for _, f := range pictures {
			pages, err := r.loader.Pages(f)
			if err != nil {
				skipped = append(skipped, Skip{File: f.Path(), Reason: strings.TrimPrefix(err.Error(), f.Path()+": ")})
			}
			for i := range pages {
				add(f, pageName(f, i+1, pages), func() (image.Image, *page.Page, error) {
					picture, err := r.loader.Picture(f, i+1)
					return picture, nil, err
				})
			}
		}
		return sources, skipped, nil
	}
	pairs, leftovers, err := files.Match(ctx, results, pictures)
	for _, pair := range pairs {
		add(pair.Result, pair.Result.Path(), func() (image.Image, *page.Page, error) { return r.loader.Load(pair) })
	}
	for _, l := range leftovers {
		skipped = append(skipped, Skip{File: l.File.Path(), Reason: l.Err.Error()})
	}
	return sources, skipped, err
}

func pageName(f files.File, number, pages int) string {
	if pages == 1 {
		return f.Path()
	}
	return fmt.Sprintf("%s#page=%d", f.Path(), number)
}

func (r *run) nothingUsable(skipped []Skip) error {
	where := strings.Join(r.Inputs, ", ")
	missing, lacking := "no PAGE or ALTO file; training needs one for each picture", "no page has both a picture and lines"
	if !r.ofTrainer().Labelled() {
		missing, lacking = "no picture", "no picture shows writing"
	}
	if len(skipped) == 0 {
		return fmt.Errorf("%s: %s", where, missing)
	}
	return fmt.Errorf("%s: %s (%d skipped, such as %s: %s)", where, lacking, len(skipped), skipped[0].File, skipped[0].Reason)
}
