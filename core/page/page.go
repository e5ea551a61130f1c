// Package page is the result of a segmentation. Writers, metrics and the
// viewer know nothing else of it.
//
// Coordinates are pixels of the full-size picture as a person sees it, after
// its orientation tag is applied.
package page

import "github.com/mistara-dev/mistara/core/geom"

// A Page holds the text lines of one picture.
type Page struct {
	Image         string // the picture's file name
	Width, Height int
	Direction     Direction
	Producer      Producer
	Regions       []Region // in reading order
	Lines         []Line   // in reading order
}

// A Direction is the order in which columns and facing pages are read.
type Direction string

// The directions. The empty Direction means LeftToRight.
const (
	LeftToRight Direction = "ltr"
	RightToLeft Direction = "rtl"
)

// A Producer records what made a result.
type Producer struct {
	Program string // name and version
	Method  string
	Model   string // name and digest; empty for a method without a model
}

// A Region is a block of lines that are read one after another.
type Region struct {
	ID      string
	Type    string // a SegmOnto zone such as MainZone, or what a file that was read said
	Polygon geom.Polygon
	// Kind is empty for text. A region of a file that was read may hold no
	// lines and be, in PAGE's words, an Image, a Table, a Separator and so on.
	Kind string
}

// A Line is one line of text.
type Line struct {
	ID     string
	Region string // the ID of the region that holds it
	Type   string // a SegmOnto line type, or what a file that was read said; may be empty
	Text   string // the transcription of a file that was read

	// Baseline runs with the letters on its left hand: left to right for
	// upright text of any script, right to left for text that is upside down.
	Baseline geom.Polyline
	// Polygon is simple and holds the baseline and the line's ink.
	Polygon geom.Polygon
	// BlobLine strikes through the letters' bodies, in the baseline's
	// direction. It is empty for a line that was read from XML.
	BlobLine geom.Polyline
	// Confidence estimates the chance that the line needs no correction. It is
	// 1 for a line from a file that does not say.
	Confidence float64
	// Ink is the line's ink pixels, sorted by row and then by column. It is
	// empty for a line that was read from a file.
	Ink []Run
}

// A Run is the pixels X0 ≤ x < X1 of row Y.
type Run struct{ Y, X0, X1 int32 }
