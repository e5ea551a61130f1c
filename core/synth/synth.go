// Package synth generates pages that look handwritten, with their exact truth:
// baselines, blob lines, polygons, ink, regions and reading order. The text is
// pseudo-words, shaped by go-text/typesetting and then distorted.
//
// Without font folders it writes Latin and Greek in the Go fonts. The other
// scripts, and better hands, come from these Debian packages, of which any may
// be missing:
//
//   - Latin: fonts-blankenburg fonts-breip fonts-dancingscript
//     fonts-dkg-handwriting fonts-ebgaramond fonts-ecolier-court fonts-joscelyn
//     fonts-junicode fonts-kaushanscript fonts-kristi fonts-noto-core
//   - Arabic: fonts-arabeyes fonts-farsiweb fonts-hosny-amiri fonts-nafees
//     fonts-noto-core fonts-sil-lateef fonts-sil-scheherazade
//   - Greek: fonts-gfs-complutum fonts-gfs-gazis fonts-gfs-olga fonts-gfs-porson
//     fonts-gfs-solomos
//   - Hebrew: culmus fonts-noto-core
//   - Devanagari and Bangla: fonts-beng-extra fonts-deva-extra fonts-noto-core
//   - Chinese: fonts-arphic-ukai
package synth

import (
	"fmt"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/page"
)

// A Kind is a sort of page.
type Kind string

// The kinds. A page of a kind that was asked for has clean paper and a calm
// hand, so that it tests one thing. Mixed pages add pictures, show-through,
// stains, borders and every excess of the hand.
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
	Showpiece  Kind = "showpiece" // a framed, glossed page for demonstrations
)

// kinds gives each kind's share of mixed pages.
var kinds = []weighted[Kind]{
	{Plain, 24}, {TwoColumns, 8}, {Spread, 6}, {Table, 8}, {Verse, 8}, {Margins, 18},
	{Glossed, 9}, {Curved, 5}, {Scattered, 7}, {WideGaps, 5}, {Faded, 4}, {Blank, 3},
	{Chart, 2}, {Showpiece, 0},
}

// Options choose what a Generator makes. The zero value makes mixed pages and
// needs no installed font.
type Options struct {
	FontDirs []string // searched, with their subfolders, for the fonts listed above
	Script   Script   // empty for every script that has a font
	Kind     Kind
}

// A Generator makes pages. It may be used by several goroutines at once.
type Generator struct {
	kind    Kind
	scripts []weighted[*script]
	faces   map[Script][]*typeface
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
	files, err := findFonts(opts.FontDirs)
	if err != nil {
		return nil, err
	}
	g := &Generator{kind: opts.Kind, faces: map[Script][]*typeface{}}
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

// Page returns a picture of about one megapixel and its truth. The same seed,
// options and fonts give the same page.
func (g *Generator) Page(seed uint64) (*image.Gray, *page.Page) {
	d := newDice(seed)
	script, kind := choose(d, g.scripts), g.kind
	if kind == Mixed {
		kind = choose(d, kinds)
		// An Arabic page that seems to have two columns nearly always holds verse.
		if kind == TwoColumns && script.name == Arabic {
			kind = Verse
		}
	}
	s := newSheet(d, kind, g.kind == Mixed, script, g.faces[script.name])
	s.compose()
	picture := s.photograph()
	return picture, s.finishTruth()
}
