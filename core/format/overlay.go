package format

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

// The overlay has a palette, so it takes a byte a pixel: first the greys, then
// for each hue a ramp from dark ink to tinted paper and the hue itself, and last the zones' hues.
const (
	greys = 64
	ramp  = 27
	white = greys - 1
)

func overlayPalette() (palette color.Palette) {
	for i := range greys {
		palette = append(palette, color.Gray{uint8(i * 255 / white)})
	}
	for _, hue := range hues {
		for i := range ramp {
			mix := func(c uint8) uint8 {
				ink, paper := int(c)*2/5, (int(c)+4*255)/5
				return uint8(ink + (paper-ink)*i/(ramp-1))
			}
			palette = append(palette, color.RGBA{mix(hue.R), mix(hue.G), mix(hue.B), 0xff})
		}
		palette = append(palette, hue)
	}
	for _, name := range slices.Sorted(maps.Keys(zoneHues)) {
		palette = append(palette, zoneHues[name])
	}
	return palette
}

// rampOf returns the first colour of the ramp of line i.
func rampOf(i int) uint8 { return uint8(greys + i%len(hues)*(ramp+1)) }

// writeOverlay draws the zones with their types, and the lines with their numbers, on the picture.
func writeOverlay(w io.Writer, p *page.Page, opts *Options) error {
	picture, err := opts.greyPicture(p)
	if err != nil {
		return err
	}
	x, stroke := newExportPage(p, xmlID), strokeWidth(p)
	out := overlay{Paletted: image.NewPaletted(picture.Rect, overlayPalette())}
	for y := range p.Height {
		for x, v := range picture.Pix[y*picture.Stride:][:p.Width] {
			out.Pix[y*out.Stride+x] = v / (256 / greys)
		}
	}
	for i, l := range x.Lines {
		fill(l.Polygon, picture.Rect, func(y, x0, x1 int) {
			for x := x0; x < x1; x++ {
				out.Pix[y*out.Stride+x] = rampOf(i) + uint8(int(picture.Pix[y*picture.Stride+x])*ramp/256)
			}
		})
	}
	for i, l := range x.Lines {
		out.stroke(l.Polygon.Edge(), stroke, rampOf(i)+ramp)
		out.stroke(l.Baseline, 2*stroke, rampOf(i)+ramp)
	}
	for _, r := range x.Regions {
		width := 2 * stroke
		if r.Parent != "" {
			width = stroke
		}
		out.stroke(r.Polygon.Edge(), width, out.zoneColour(r))
	}
	if err := out.findInk(picture, x.Lines); err != nil {
		return err
	}
	for i := range x.Lines {
		out.labelLine(&x.Lines[i], i, stroke)
	}
	for _, r := range x.Regions {
		if outer := x.tree[r.Parent]; r.Cell == nil && (outer == nil || outer.Type != r.Type) {
			out.labelRegion(r, stroke)
		}
	}
	return encodePNG(w, out.Paletted)
}

// An overlay is a picture that is being drawn on.
type overlay struct {
	*image.Paletted
	ink, labelled bitmap // no label covers ink, and it keeps off other labels if it can
}

func (o *overlay) zoneColour(r page.Region) uint8 { return uint8(o.Palette.Index(zoneHue(r.Type))) }

func (o *overlay) findInk(picture *image.Gray, lines []page.Line) error {
	heights := append(mapSlice(lines, func(l page.Line) float64 { return l.Height() }), float64(o.Rect.Dy())/40)
	slices.Sort(heights)
	runs, err := raster.Binarise(context.Background(), picture, int(heights[len(heights)/2]), 1)
	o.ink, o.labelled = newBitmap(o.Rect), newBitmap(o.Rect)
	o.ink.mark(mapSlice(runs, func(r raster.Run) page.Run { return page.Run(r) }))
	for _, l := range lines { // which may be lighter than the paper
		o.ink.mark(l.Ink)
	}
	return err
}

func (o *overlay) stroke(points []geom.Point, width int, colour uint8) {
	for i := 1; i < len(points); i++ {
		for _, p := range geom.Polyline(points[i-1 : i+1]).Resample(1) {
			dot := image.Rect(0, 0, width, width).Add(image.Pt(int(p.X+0.5)-width/2, int(p.Y+0.5)-width/2)).Intersect(o.Rect)
			for y := dot.Min.Y; y < dot.Max.Y; y++ {
				for x := dot.Min.X; x < dot.Max.X; x++ {
					o.Pix[y*o.Stride+x] = colour
				}
			}
		}
	}
}

// labelLine puts the number of line i before its start or after its end, as near as there is room.
func (o *overlay) labelLine(l *page.Line, i, maxScale int) {
	text, path := strconv.Itoa(i+1), l.Path()
	scale := max(1, min(maxScale, int(l.Height()/glyphHeight+0.5)))
	size, along := labelSize(text, scale), path.Tangent(0, len(path))
	reach := math.Abs(along.X)*size.X + math.Abs(along.Y)*size.Y
	rise := along.Up().Mul(size.Y / 2)
	var centres []geom.Point
	for _, end := range [][2]geom.Point{{path[0], along.Mul(-1)}, {path[len(path)-1], along}} {
		for _, step := range []float64{0.6, 0.8, 1, 1.3} { // from farther off it could pass for another line's
			centres = append(centres, end[0].Add(end[1].Mul(step*reach)).Add(rise))
		}
	}
	o.label(text, scale, centres, rampOf(i)+ramp)
}

// labelRegion puts the type or kind of r beside one of its edges.
func (o *overlay) labelRegion(r page.Region, scale int) {
	text := fmt.Sprintf("%.32s", r.Type)
	if text == "" {
		text = r.Kind
	}
	if text == "" {
		return
	}
	box := geom.Bounds(r.Polygon)
	scale = max(1, min(scale, int((box.Max.X-box.Min.X)/labelSize(text, 1).X)))
	size := labelSize(text, scale)
	var centres []geom.Point
	for _, y := range []float64{box.Min.Y - size.Y/2, box.Max.Y + size.Y/2, box.Min.Y + size.Y/2} {
		for _, x := range []float64{box.Min.X + size.X/2, box.Centre().X, box.Max.X - size.X/2} {
			centres = append(centres, geom.Pt(x, y))
		}
	}
	for _, x := range []float64{box.Min.X - size.X/2, box.Max.X + size.X/2} {
		centres = append(centres, geom.Pt(x, box.Centre().Y))
	}
	o.label(text, scale, centres, o.zoneColour(r))
}

// The cell of a character of basicfont.Face7x13, in dots.
const glyphWidth, glyphHeight = 7, 13

func labelSize(text string, scale int) geom.Point {
	return geom.Pt(float64(glyphWidth*len([]rune(text))+1), glyphHeight).Mul(float64(scale))
}

// label writes text in white on a box, around the first of centres where that is
// free, or else the freest. Ink shows through it.
func (o *overlay) label(text string, scale int, centres []geom.Point, colour uint8) {
	const speckShare = 0.1 // of a box, which is still free with so much ink in it, as of a ruling
	size := labelSize(text, scale)
	corners := geom.Rect{Max: geom.Pt(max(0, float64(o.Rect.Dx())-size.X), max(0, float64(o.Rect.Dy())-size.Y))}
	var box image.Rectangle
	minCovered := math.MaxInt
	for i := 0; i < len(centres) && minCovered > int(size.X*size.Y*speckShare); i++ {
		at := corners.Clamp(centres[i].Sub(size.Mul(0.5)))
		candidate := image.Rect(0, 0, int(size.X), int(size.Y)).Add(image.Pt(int(at.X), int(at.Y))).Intersect(o.Rect)
		if covered := o.ink.count(candidate) + o.labelled.count(candidate); covered < minCovered {
			box, minCovered = candidate, covered
		}
	}
	o.labelled.add(box)
	characters := []rune(text + " ")
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			column, row := (x-box.Min.X)/scale-1, (y-box.Min.Y)/scale
			switch {
			case o.ink.has(x, y):
			case column >= 0 && isGlyphDot(characters[column/glyphWidth], column%glyphWidth, row):
				o.Pix[y*o.Stride+x] = white
			default:
				o.Pix[y*o.Stride+x] = colour
			}
		}
	}
}

func isGlyphDot(character rune, column, row int) bool {
	bounds, mask, origin, _, _ := basicfont.Face7x13.Glyph(fixed.Point26_6{}, character)
	return column < bounds.Dx() && mask.(*image.Alpha).AlphaAt(origin.X+column, origin.Y+row).A != 0
}
