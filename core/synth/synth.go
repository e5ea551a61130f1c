// Package synth generates pages that look handwritten, with their exact truth:
// baselines, blob lines, polygons, ink, regions and reading order. The text is
// pseudo-words, shaped by go-text/typesetting and then distorted.
//
// Without font folders it writes Latin and Greek in the Go fonts. The other
// scripts, and better hands, come from these Debian packages, of which any may
// be missing:
//
//   - Latin: fonts-blankenburg fonts-breip fonts-dancingscript
//     fonts-dkg-handwriting fonts-ebgaramond fonts-ecolier-court fonts-gamaliel
//     fonts-gotico-antiqua fonts-joscelyn fonts-junicode fonts-kaushanscript
//     fonts-gnutypewriter fonts-kristi fonts-levien-typoscript fonts-noto-core
//     fonts-oldstandard
//   - Arabic: fonts-arabeyes fonts-farsiweb fonts-hosny-amiri fonts-kacst
//     fonts-nafees fonts-noto-core fonts-paktype fonts-sil-alkalami
//     fonts-sil-lateef fonts-sil-scheherazade fonts-ukij-uyghur
//   - Greek: fonts-gfs-complutum fonts-gfs-gazis fonts-gfs-olga fonts-gfs-porson
//     fonts-gfs-solomos fonts-noto-core
//   - Hebrew: culmus culmus-fancy fonts-ldco fonts-noto-core
//   - Devanagari and Bangla: fonts-beng-extra fonts-deva-extra fonts-noto-core
//   - Chinese: fonts-arphic-ukai
package synth

import (
	"fmt"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// A Kind is a sort of page.
type Kind string

// The kinds. A page of a kind that was asked for is grey, with clean paper and
// a regular hand, so that it tests one thing. Mixed pages are in colour, and add
// rubrics, initials, folio numbers, stamps, pictures, bindings and rulers.
const (
	Mixed      Kind = ""
	Plain      Kind = "plain"     // one column
	TwoColumns Kind = "columns"   // under a heading
	Spread     Kind = "spread"    // two facing pages
	Table      Kind = "table"     // ruled, and read row by row
	Verse      Kind = "verse"     // in Arabic, two halves that are one line
	Margins    Kind = "margins"   // small notes at any angle around one column
	Glossed    Kind = "glossed"   // small words between the lines
	Curved     Kind = "curved"    // one column of bent lines
	Scattered  Kind = "scattered" // blocks of bent lines at any angle
	WideGaps   Kind = "gaps"      // one column with wide gaps between words
	Faded      Kind = "faded"     // one column whose ink fades in patches
	Blank      Kind = "blank"     // a stained leaf
	Chart      Kind = "chart"     // a blank leaf with a colour chart and a ruler
	Map        Kind = "map"       // scattered, turned and curved labels among rivers and roads
	Showpiece  Kind = "showpiece" // a framed, glossed page for demonstrations
)

// kinds gives each kind's share of mixed pages.
var kinds = []weighted[Kind]{
	{Plain, 25}, {TwoColumns, 11}, {Spread, 5}, {Table, 10}, {Verse, 15}, {Margins, 13},
	{Glossed, 7}, {Curved, 2}, {Scattered, 3}, {WideGaps, 3}, {Faded, 1}, {Blank, 3},
	{Chart, 1}, {Map, 4}, {Showpiece, 0},
}

// Options choose what a Generator makes. The zero value makes mixed pages and
// needs no installed font.
type Options struct {
	FontDirs []string // searched, with their subfolders, for the fonts listed above
	Script   Script   // empty for every script that has a font
	Kind     Kind
	Material *Material // words, paper and ornament of real pages for mixed pages; may be nil
}

// A Generator makes pages. It may be used by several goroutines at once.
type Generator struct {
	kind     Kind
	material *Material
	scripts  []weighted[*script]
	faces    map[Script][]*typeface
}

// New loads the fonts. It fails if there is none for the script asked for.
func New(opts Options) (*Generator, error) {
	if opts.Kind != Mixed && !slices.ContainsFunc(kinds, func(k weighted[Kind]) bool { return k.value == opts.Kind }) {
		return nil, fmt.Errorf("unknown kind of page %q", opts.Kind)
	}
	wanted := slices.DeleteFunc(slices.Clone(scripts), func(s *script) bool {
		return opts.Script != "" && s.name != opts.Script
	})
	if len(wanted) == 0 {
		return nil, fmt.Errorf("unknown script %q", opts.Script)
	}
	if opts.Material == nil {
		opts.Material = &Material{}
	}
	files, err := findFonts(opts.FontDirs)
	if err != nil {
		return nil, err
	}
	g := &Generator{kind: opts.Kind, material: opts.Material, faces: map[Script][]*typeface{}}
	for _, s := range wanted {
		if g.faces[s.name], err = loadFaces(s, files); err != nil {
			return nil, err
		}
		if len(g.faces[s.name]) > 0 {
			g.scripts = append(g.scripts, weighted[*script]{s, s.share})
		}
	}
	if len(g.scripts) == 0 {
		return nil, fmt.Errorf("no font for %s: name a folder that holds one of %v", opts.Script, wanted[0].fonts)
	}
	return g, nil
}

// Page returns a grey picture of one or two megapixels and its truth. The same
// seed, options and fonts give the same page.
func (g *Generator) Page(seed uint64) (*image.Gray, *page.Page) {
	picture, truth := g.Picture(seed)
	return scan.Luma(picture), truth
}

// Picture is Page with the colours kept: a mixed page is an *image.RGBA, and a
// page of a named kind an *image.Gray.
func (g *Generator) Picture(seed uint64) (image.Image, *page.Page) {
	d := newRandom(seed)
	script, kind := choose(d, g.scripts), g.kind
	if kind == Mixed {
		kind = choose(d, kinds)
		if first := g.scripts[0].value; first.name == Latin && d.chance(latinShare[kind]) {
			script = first
		}
		if script.name == Greek && kind == Verse && d.chance(0.7) {
			kind = Plain
		}
		// An Arabic page that seems to have two columns nearly always holds verse.
		if kind == TwoColumns && script.name == Arabic {
			kind = Verse
		}
	}
	s := newCanvas(d, kind, g.kind == Mixed, script, g.faces[script.name], g.material)
	s.compose()
	if s.wild {
		return s.photographInColour(), s.finishTruth()
	}
	return s.photograph(), s.finishTruth()
}

// latinShare is the share of a kind's mixed pages that are Latin whatever script was drawn.
var latinShare = map[Kind]float64{Table: 0.85, Map: 0.7, TwoColumns: 0.5, Verse: 0.35, Glossed: 0.3}
