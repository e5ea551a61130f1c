// Package edition writes a book for any static host: IIIF tiles of its scans, their
// lines, a manifest, and a page that shows them.
package edition

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"image"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

// The files and folders of an edition.
const (
	// ViewerFolder is where its page expects the files of the viewer.
	ViewerFolder = "mistara"
	imageFolder  = "iiif"
	lineFolder   = "lines"
	manifestFile = "manifest.json"
	pageFile     = "index.html"
	markerFile   = ".mistara-edition" // says that the others may be replaced
)

// Options describe an edition.
type Options struct {
	Scans   string // a file, folder or zip
	Results string // the same; empty if they lie with the scans
	Title   string
	// URL is where the edition will be served, with a slash at its end. Without
	// one its addresses are relative, which other IIIF viewers may not take.
	URL       string
	Direction page.Direction
	Paged     bool // its pages face each other
	Warn      func(string)
}

type object = map[string]any

// A sourcePage becomes one canvas.
type sourcePage struct {
	files.Pair // whose Result is the zero File if there is none
	label      string
	image      string // its folder
	canvas     object
	err        error
}

// Write stores the edition in dir, in place of any earlier one, and returns its number
// of pages. It leaves out a page that cannot be read, and then returns an error too.
func Write(ctx context.Context, dir string, opts Options) (pages int, err error) {
	var loader files.Loader
	defer loader.Close() //nolint:errcheck // It only reads.
	sources, err := listPages(ctx, dir, &loader, opts)
	if err != nil {
		return 0, err
	}
	if err := claim(dir); err != nil {
		return 0, err
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range sources {
		group.Go(func() error {
			if l := &sources[i]; l.err == nil && ctx.Err() == nil {
				return l.write(ctx, dir, i+1, &loader, opts)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return 0, err
	}
	var canvases []object
	for _, l := range sources {
		if l.err != nil {
			opts.Warn(l.err.Error())
		} else {
			canvases = append(canvases, l.canvas)
		}
	}
	if len(canvases) > 0 {
		err = finish(dir, canvases, sources, opts)
	}
	if err == nil && len(canvases) < len(sources) {
		err = fmt.Errorf("%d of %d pages are left out", len(sources)-len(canvases), len(sources))
	}
	return len(canvases), err
}

func listPages(ctx context.Context, dir string, loader *files.Loader, opts Options) (sources []sourcePage, err error) {
	list := func(name string, wanted func(files.File) bool) ([]files.File, error) {
		all, err := files.List(ctx, name, dir)
		return slices.DeleteFunc(all, func(f files.File) bool { return !wanted(f) }), err
	}
	pictures, err := list(opts.Scans, func(f files.File) bool { return f.Kind != files.Result })
	if err != nil {
		return nil, err
	}
	if len(pictures) == 0 {
		return nil, fmt.Errorf("%s: it holds no images", opts.Scans)
	}
	results, err := list(cmp.Or(opts.Results, opts.Scans), func(f files.File) bool { return f.Kind == files.Result })
	if err != nil {
		return nil, err
	}
	pairs, leftovers, err := files.Match(ctx, results, pictures)
	for _, l := range leftovers {
		opts.Warn(l.String())
	}
	described := map[files.File][]files.Pair{}
	for _, p := range pairs {
		described[p.Picture] = append(described[p.Picture], p)
	}
	for _, picture := range pictures {
		pages, err := loader.Pages(picture)
		first := len(sources)
		for n := 1; n <= max(1, pages); n++ {
			l := sourcePage{Pair: files.Pair{Picture: picture, Page: n}, label: files.WithoutExtension(path.Base(picture.Name)), err: err}
			if pages > 1 {
				l.label += fmt.Sprintf(", %d", n)
			}
			sources = append(sources, l)
		}
		for _, p := range described[picture] {
			if p.Page > pages && err == nil {
				opts.Warn(fmt.Sprintf("%s: it describes page %d, and %s has %d", p.Result.Path(), p.Page, picture.Path(), pages))
			} else if err == nil {
				sources[first+max(0, p.Page-1)].Pair = p
			}
		}
	}
	return sources, err
}

// claim marks dir as an edition's, unless that would replace other files.
func claim(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, markerFile)); err == nil {
		return nil
	}
	for _, name := range []string{imageFolder, lineFolder, manifestFile, pageFile} {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("%s: exists and is not part of a Mistara edition: choose another folder", filepath.Join(dir, name))
		}
	}
	return store(dir, markerFile, func(w io.Writer) error {
		_, err := io.WriteString(w, "version 1\n")
		return err
	})
}

func store(dir, name string, write func(io.Writer) error) error {
	name = filepath.Join(dir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(name, write)
}

func storeJSON(dir, name string, value object) error {
	return store(dir, name, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}

func label(text string) object { return object{"none": []string{text}} }

// write stores the page's files. A fault of its input goes to l.err instead.
func (l *sourcePage) write(ctx context.Context, dir string, number int, loader *files.Loader, opts Options) error {
	var picture image.Image
	var lines *page.Page
	if l.Result == (files.File{}) {
		picture, l.err = loader.Picture(l.Picture, l.Page)
	} else {
		picture, lines, l.err = loader.Load(l.Pair)
	}
	if l.err != nil {
		return nil //nolint:nilerr // The other pages go on.
	}
	// The address changes with the picture, so no cache mixes the tiles of two.
	_, digest, _ := strings.Cut(files.Digest(picture, 1), ":")
	l.image = fmt.Sprintf("%04d-%s", number, digest)
	tiles := newPyramid(path.Join(imageFolder, l.image), picture.Bounds().Size())
	if _, err := os.Stat(filepath.Join(dir, tiles.Base, "info.json")); err != nil {
		if err := tiles.write(ctx, dir, picture); err != nil {
			return err
		}
	}
	id := opts.URL + tiles.Base
	if opts.URL == "" {
		id = "../" + l.image
	}
	if err := storeJSON(dir, tiles.Base+"/info.json", tiles.info(id)); err != nil {
		return err
	}
	canvas := format.Canvas{ID: fmt.Sprintf("%scanvas/%d", opts.URL, number), Width: tiles.Width, Height: tiles.Height}
	imageAt := func(factor int) object {
		size := tiles.sizeAt(factor)
		return object{"id": opts.URL + tiles.wholeAt(factor), "type": "Image", "format": "image/jpeg", "width": size.Width, "height": size.Height}
	}
	body := imageAt(1)
	body["service"] = []object{{"id": opts.URL + tiles.Base, "type": "ImageService3", "profile": "level0"}}
	l.canvas = object{
		"id": canvas.ID, "type": "Canvas", "label": label(l.label), "width": canvas.Width, "height": canvas.Height,
		"thumbnail": []object{imageAt(tiles.Levels[len(tiles.Levels)-1].Factor)},
		"items": []object{{"id": canvas.ID + "/page", "type": "AnnotationPage", "items": []object{
			{"id": canvas.ID + "/image", "type": "Annotation", "motivation": "painting", "target": canvas.ID, "body": body},
		}}},
	}
	if lines == nil {
		return nil
	}
	// The file's own metadata, such as who corrected it, is not published.
	lines.Source, lines.Image, lines.ImageDigest = "", cmp.Or(opts.URL, "../")+tiles.wholeAt(1), ""
	lines.Producer = page.Producer{Program: "mistara " + core.Version}
	name := path.Join(lineFolder, l.image+".xml")
	l.canvas["seeAlso"] = []object{{"id": opts.URL + name, "type": "Dataset", "format": "application/xml", "profile": "http://www.loc.gov/standards/alto/", "label": label("ALTO")}}
	return store(dir, name, func(w io.Writer) error { return format.Write(w, "alto", lines, format.Options{}) })
}

//go:embed page.html
var pageHTML string

// finish writes the manifest and the page, and removes what was withdrawn.
func finish(dir string, canvases []object, sources []sourcePage, opts Options) error {
	manifest := object{
		"@context": "http://iiif.io/api/presentation/3/context.json", "id": opts.URL + manifestFile, "type": "Manifest",
		"label": label(opts.Title), "items": canvases,
	}
	if opts.Direction == page.RightToLeft {
		manifest["viewingDirection"] = "right-to-left"
	}
	if opts.Paged {
		manifest["behavior"] = []string{"paged"}
	}
	html, err := template.New("").Parse(pageHTML)
	if err == nil {
		err = storeJSON(dir, manifestFile, manifest)
	}
	if err == nil {
		err = store(dir, pageFile, func(w io.Writer) error { return html.Execute(w, opts) })
	}
	current := map[string]bool{}
	for _, l := range sources {
		current[l.image], current[l.image+".xml"] = true, l.canvas["seeAlso"] != nil
	}
	for _, folder := range []string{imageFolder, lineFolder} {
		written, _ := fs.Glob(os.DirFS(dir), folder+"/[0-9][0-9][0-9][0-9]*-"+strings.Repeat("[0-9a-f]", 8)+"*") // The pattern is valid.
		for _, name := range written {
			if err == nil && !current[path.Base(name)] {
				err = os.RemoveAll(filepath.Join(dir, name))
			}
		}
	}
	return err
}
