package train

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/synth"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type example struct {
	picture *image.Gray
	truth   *page.Page
}

// examples are generated pages at half size, which is quicker.
var examples = sync.OnceValue(func() (all []example) {
	g := must(synth.New(synth.Options{Kind: synth.Plain, Script: synth.Latin}))
	for seed := range uint64(3) {
		picture, truth := g.Page(seed)
		w, h := truth.Width/2, truth.Height/2
		all = append(all, example{raster.Resize(picture, w, h), must(truth.Resize(w, h))})
	}
	return all
})

func (e example) jpeg() *fstest.MapFile {
	var data bytes.Buffer
	must(0, jpeg.Encode(&data, e.picture, nil))
	return &fstest.MapFile{Data: data.Bytes()}
}

func (e example) xml(name, picture string) *fstest.MapFile {
	truth := *e.truth
	truth.Image = picture
	var data bytes.Buffer
	must(0, format.Write(&data, name, &truth, format.Options{}))
	return &fstest.MapFile{Data: data.Bytes()}
}

// exampleFolder writes the examples, and a page that is damaged.
func exampleFolder(t *testing.T) string {
	files := fstest.MapFS{"<b>broken.xml": examples()[0].xml("page", ""), "<b>broken.jpg": {Data: []byte("text")}}
	for i, e := range examples() {
		files[fmt.Sprint(i, ".jpg")], files[fmt.Sprint(i, ".xml")] = e.jpeg(), e.xml("page", "")
	}
	dir := t.TempDir()
	must(0, os.CopyFS(dir, files))
	return dir
}

func TestAZipLoadsLikeItsFolder(t *testing.T) {
	dir := exampleFolder(t)
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	must(0, w.AddFS(os.DirFS(dir)))
	must(0, w.Close())
	archive := filepath.Join(t.TempDir(), "export.zip")
	must(0, os.WriteFile(archive, data.Bytes(), 0o600))
	for _, input := range []string{dir, archive} {
		if found := inventoryOf(t, Options{Inputs: []string{input}}); found.Pages != 2 || len(found.Aside) != 1 || len(found.Skipped) != 1 || !strings.Contains(found.Skipped[0].Reason, "broken.jpg") {
			t.Errorf("%s: %+v", input, found)
		}
	}
}

// inventoryOf stops a run once it has read its pages.
func inventoryOf(t *testing.T, opts Options) (found Inventory) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	opts.Arch, opts.Batch, opts.Watch.Found = "grey-unet", 1, func(i Inventory) { found = i; cancel() }
	if _, err := quickly(ctx, t, opts); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	return found
}

func TestResultsAndPicturesPairAcrossInputs(t *testing.T) {
	scans, results, own := t.TempDir(), t.TempDir(), exampleFolder(t)
	e := examples()[0]
	must(0, os.CopyFS(scans, fstest.MapFS{"a.jpg": e.jpeg(), "spare.jpg": e.jpeg()}))
	must(0, os.CopyFS(results, fstest.MapFS{"x.xml": e.xml("alto", "a.jpg"), "lost.xml": e.xml("page", "lost.jpg")}))
	found := inventoryOf(t, Options{Inputs: []string{results, scans}, Validate: []string{own}})
	if text := fmt.Sprint(found.Skipped); found.Pages != 1 || len(found.Aside) != 3 || found.Shared || !strings.Contains(text, "lost.xml") || !strings.Contains(text, "spare.jpg") {
		t.Errorf("%+v", found)
	}
}
