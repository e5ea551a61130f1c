// Package page is the document: the regions, lines and words of one picture.
// Writers, metrics, the editor and the viewer know nothing else of a result.
// Its JSON form is the only wire format, and is spelt by the tags of these types.
//
// Coordinates are pixels of the full-size picture as a person sees it, after
// its orientation tag is applied.
package page

import "github.com/mistara-dev/mistara/core/geom"

// A Page holds the regions and text lines of one picture.
type Page struct {
	Image     string    `json:"image"` // the picture's file name
	Width     int       `json:"width"`
	Height    int       `json:"height"`
	Direction Direction `json:"direction"`
	Producer  Producer  `json:"producer"`
	// ImageDigest tells the picture from another of the same name. It may be empty.
	ImageDigest string `json:"imageDigest,omitempty"`
	Language    string `json:"language,omitempty"` // a BCP 47 tag
	// Toplines is set if the letters hang from each line's Baseline, as
	// eScriptorium has it for Hebrew and Indic scripts.
	Toplines bool `json:"toplines,omitempty"`
	// Checked is set once a person has marked the page as right.
	Checked bool `json:"checked,omitempty"`
	// RegionTypes and LineTypes list the types of a user's own vocabulary,
	// whether or not this page uses them.
	RegionTypes []string `json:"regionTypes,omitempty"`
	LineTypes   []string `json:"lineTypes,omitempty"`
	// Source is the text of the PAGE or ALTO file that the page was read from.
	// Saving in that format changes in it only what differs from the page.
	Source string `json:"source,omitempty"`

	Regions []Region `json:"regions"` // in reading order, each before those within it
	Lines   []Line   `json:"lines"`   // in reading order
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
	Program string `json:"program"` // name and version
	Method  string `json:"method"`
	Model   string `json:"model,omitempty"` // name and digest; empty for a method without a model
}

// An Origin says who set a polygon.
type Origin string

// The origins. Only a polygon FromProgram is recomputed without being asked for.
const (
	FromProgram Origin = ""
	FromFile    Origin = "file"
	FromPerson  Origin = "person"
)

// A Region is a zone of the page: a block of lines that are read one after
// another, a picture, a table or one of its cells.
type Region struct {
	ID      string       `json:"id"`
	Type    string       `json:"type,omitempty"` // a SegmOnto zone such as MainZone, or what a file that was read said
	Polygon geom.Polygon `json:"polygon"`
	// Kind is empty for text. Other regions are, in PAGE's words, an Image, a
	// Table, a Separator and so on. [KindOf] gives the Kind that suits a Type.
	Kind   string `json:"kind,omitempty"`
	Origin Origin `json:"origin,omitempty"` // of Polygon
	Parent string `json:"parent,omitempty"` // the ID of the region that holds this one, if any
	Cell   *Cell  `json:"cell,omitempty"`   // its place in Parent, if that is a table
	// Text is the region's own transcription, which a file may give beside or
	// instead of that of its lines.
	Text      string    `json:"text,omitempty"`
	Language  string    `json:"language,omitempty"`  // a BCP 47 tag; empty for the page's
	Direction Direction `json:"direction,omitempty"` // of its text; empty for the page's
}

// A Cell is a place in a table. Rows and columns count from 0, and a span of 0
// means 1.
type Cell struct {
	Row        int `json:"row"`
	Column     int `json:"column"`
	RowSpan    int `json:"rowSpan,omitempty"`
	ColumnSpan int `json:"columnSpan,omitempty"`
}

// A Line is one line of text.
type Line struct {
	ID     string `json:"id"`
	Region string `json:"region,omitempty"` // the ID of the innermost region that holds it
	Type   string `json:"type,omitempty"`   // a SegmOnto line type, or what a file that was read said; may be empty
	Text   string `json:"text,omitempty"`   // the transcription

	// Baseline runs with the letters on its left hand: left to right for
	// upright text of any script, right to left for text that is upside down.
	// A topline runs the same way, along the letters' heads.
	Baseline geom.Polyline `json:"baseline"`
	// Polygon is simple and holds the baseline and the line's ink, if it is
	// FromProgram.
	Polygon geom.Polygon `json:"polygon"`
	// BlobLine strikes through the letters' bodies, in the baseline's
	// direction. It is empty for a line that was read from XML.
	BlobLine geom.Polyline `json:"blobLine,omitempty"`
	// Confidence estimates the chance that the line needs no correction. It is
	// 1 for a line from a file that does not say, and for one that a person drew.
	Confidence float64 `json:"confidence"`
	// Ink is the line's ink pixels, sorted by row and then by column. It is
	// empty for a line that was read from a file.
	Ink []Run `json:"ink,omitempty"`

	Origin    Origin    `json:"origin,omitempty"`    // of Polygon
	Words     []Word    `json:"words,omitempty"`     // in reading order
	Language  string    `json:"language,omitempty"`  // a BCP 47 tag; empty for the region's
	Direction Direction `json:"direction,omitempty"` // of its text; empty for the region's
}

// A Word is a word of a line, or a glyph of a word, as a file gave it.
type Word struct {
	ID         string       `json:"id,omitempty"`
	Text       string       `json:"text"`
	Polygon    geom.Polygon `json:"polygon,omitempty"`
	Confidence float64      `json:"confidence,omitempty"` // in Text; 0 if unknown
	Language   string       `json:"language,omitempty"`   // a BCP 47 tag; empty for the line's
	Glyphs     []Word       `json:"glyphs,omitempty"`
}

// A Run is the pixels X0 ≤ x < X1 of row Y.
type Run struct{ Y, X0, X1 int32 }
