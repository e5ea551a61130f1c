// Package format reads and writes results: PAGE, ALTO, hOCR, our JSON, IIIF
// annotations, and pictures of the lines. docs/formats.md describes each.
package format

import (
	"fmt"
	"image"
	"io"
	"log"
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
	// Picture is the page's picture in grey. overlay and crops need it or Colour.
	Picture *image.Gray
	// Colour is the page's picture. With it crops are in colour.
	Colour image.Image
	// Time is the time stamp of PAGE and ALTO. The zero Time means now.
	Time time.Time
	// Ink adds each line's ink to json.
	Ink bool
	// Source adds to json the text of the file that the page was read from.
	Source bool
	// Canvas is what iiif annotates.
	Canvas Canvas
	// ID, if it is set, is the pcGtsId of PAGE. OCR-D wants there the file's ID in its METS.
	ID string
	// NestRegions puts the cells of a table within its element in a new file of PAGE
	// 2019 or ALTO. Otherwise they follow it, since kraken reads no nested lines.
	NestRegions bool
	// Upgrade writes a new file, of the format's current version, rather than patch the page's Source.
	Upgrade bool
	// Warn is given one line, if the file lacks something of the page or its Source,
	// an ID had to be changed, or the picture has no name. If it is nil, only the
	// last of these is reported, to the standard logger.
	Warn Warner

	losses *losses
}

// A Warner is told what a person should know of a file that was written. It is an
// interface so that Options stay comparable.
type Warner interface{ Warn(line string) }

// A WarnFunc is a function that serves as a [Warner].
type WarnFunc func(line string)

// Warn calls f.
func (f WarnFunc) Warn(line string) { f(line) }

// A Canvas is a page of a IIIF manifest. The zero Canvas stands for one of the
// picture's size, with a placeholder for its address.
type Canvas struct {
	ID            string
	Width, Height int
}

type writer struct {
	Format
	write func(io.Writer, *page.Page, *Options) error
}

var writers = []writer{
	{Format{"page", ".xml", "application/vnd.prima.page+xml"}, writePAGE(page2019)},
	{Format{"page2013", ".page2013.xml", "application/vnd.prima.page+xml"}, writePAGE(page2013)},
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
// give the same bytes, also after a round trip through json with Ink and Source.
//
// If the format is [Of] p, the file is p's Source with only those parts changed
// in which p differs from it.
func Write(w io.Writer, name string, p *page.Page, opts Options) error {
	i := slices.IndexFunc(writers, func(w writer) bool { return w.Name == name })
	if i < 0 {
		return fmt.Errorf("unknown format %q", name)
	}
	if opts.Time.IsZero() {
		opts.Time = time.Now()
	}
	opts.Time, opts.losses = opts.Time.UTC(), &losses{}
	if err := writers[i].write(w, rounded(p), &opts); err != nil {
		return err
	}
	opts.losses.unnamed = p.Image == "" && slices.Contains([]string{"page", "page2013", "alto", "hocr"}, name) && Of(p) != name
	if warning := opts.losses.warning(name); warning != "" && opts.Warn != nil {
		opts.Warn.Warn(warning)
	} else if opts.losses.unnamed {
		log.Printf("mistara: writing %s: %s: set the page's Image", name, unnamedWarning)
	}
	return nil
}

// rounded returns a copy of p with the precision that json keeps, from which
// every format starts.
func rounded(p *page.Page) *page.Page {
	q := p.Transform(func(v geom.Point) geom.Point { return geom.Pt(round(v.X, 100), round(v.Y, 100)) })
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
