// Package format reads and writes results: PAGE, ALTO, hOCR, our JSON, IIIF
// annotations, and pictures of the lines. docs/formats.md describes each.
package format

import (
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"time"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A Format is a kind of file that Write makes.
type Format struct {
	Name      string
	Extension string // with its dot; no two formats share one
	MediaType string
}

// Options hold what some formats need besides the page.
type Options struct {
	// Picture is the page's picture, which overlay and crops need.
	Picture *image.Gray
	// Time is the time stamp of PAGE and ALTO. The zero Time means now.
	Time time.Time
	// Ink adds each line's ink to json.
	Ink bool
	// Source adds to json the text of the file that the page was read from.
	Source bool
	// Canvas is what iiif annotates.
	Canvas Canvas
}

// A Canvas is a page of a IIIF manifest. The zero Canvas stands for one of the
// picture's size, with a placeholder for its address.
type Canvas struct {
	ID            string
	Width, Height int
}

type writer struct {
	Format
	write func(io.Writer, *page.Page, Options) error
}

var writers = []writer{
	{Format{"page", ".xml", "application/vnd.prima.page+xml"}, pageSchema("2019-07-15").write},
	{Format{"page2013", ".page2013.xml", "application/vnd.prima.page+xml"}, pageSchema("2013-07-15").write},
	{Format{"alto", ".alto.xml", "application/alto+xml"}, writeALTO},
	{Format{"hocr", ".hocr", "text/vnd.hocr+html"}, writeHOCR},
	{Format{"json", ".json", "application/json"}, writeJSON},
	{Format{"iiif", ".iiif.json", "application/ld+json"}, writeIIIF},
	{Format{"svg", ".svg", "image/svg+xml"}, writeSVG},
	{Format{"overlay", ".overlay.png", "image/png"}, writeOverlay},
	{Format{"labels", ".labels.png", "image/png"}, writeLabels},
	{Format{"crops", ".crops.zip", "application/zip"}, writeCrops},
}

// All returns the formats, the default first.
func All() []Format {
	all := make([]Format, len(writers))
	for i, w := range writers {
		all[i] = w.Format
	}
	return all
}

// Write writes p in the format of the given name. The same page and options
// give the same bytes, also after a round trip through json with Ink.
func Write(w io.Writer, name string, p *page.Page, opts Options) error {
	i := slices.IndexFunc(writers, func(w writer) bool { return w.Name == name })
	if i < 0 {
		return fmt.Errorf("unknown format %q", name)
	}
	if opts.Time.IsZero() {
		opts.Time = time.Now()
	}
	opts.Time = opts.Time.UTC()
	return writers[i].write(w, rounded(p), opts)
}

// rounded returns a copy of p with the precision that json keeps, from which
// every format starts.
func rounded(p *page.Page) *page.Page {
	q := reshaped(p, func(points []geom.Point) []geom.Point {
		for i, v := range points {
			points[i] = geom.Pt(round(v.X, 100), round(v.Y, 100))
		}
		return points
	})
	for i := range q.Lines {
		q.Lines[i].Confidence = min(1, max(0, round(q.Lines[i].Confidence, 1000)))
	}
	if q.Direction != page.RightToLeft {
		q.Direction = page.LeftToRight
	}
	return q
}

// round returns the nearest multiple of 1/parts that a file may hold.
func round(v, parts float64) float64 {
	if v = math.Round(min(maxCoordinate, max(-maxCoordinate, v))*parts) / parts; v == 0 || math.IsNaN(v) {
		return 0 // and never -0
	}
	return v
}

// reshaped returns a copy of p in which each shape is what change makes of a
// copy of it.
func reshaped(p *page.Page, change func([]geom.Point) []geom.Point) *page.Page {
	q := *p
	q.Regions, q.Lines = slices.Clone(p.Regions), slices.Clone(p.Lines)
	for i := range q.Regions {
		q.Regions[i].Polygon = change(slices.Clone(q.Regions[i].Polygon))
	}
	for i := range q.Lines {
		l := &q.Lines[i]
		l.Baseline, l.Polygon, l.BlobLine = change(slices.Clone(l.Baseline)), change(slices.Clone(l.Polygon)), change(slices.Clone(l.BlobLine))
	}
	return &q
}
