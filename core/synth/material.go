package synth

import (
	"image"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// Material is what mixed pages borrow from real ones: words, paper, initials,
// stamps and pictures. The zero value is empty.
type Material struct {
	scribes map[Script][]*scribe
	figures []word
	papers  []*paperStock
	cutouts map[string][]*cutout // by zone type
}

// CutMaterial takes material from a real page that is written in script. It
// keeps a few hundred kilobytes, and no reference to its arguments.
func CutMaterial(picture image.Image, truth *page.Page, script Script) *Material {
	m := &Material{scribes: map[Script][]*scribe{}, cutouts: map[string][]*cutout{}}
	if picture.Bounds() != image.Rect(0, 0, truth.Width, truth.Height) {
		return m
	}
	grey := scan.Luma(picture)
	if s, figures := cutWords(grey, truth, script); s != nil {
		m.scribes[script], m.figures = []*scribe{s}, figures
	}
	paper := cutPaper(picture, grey, truth)
	if paper == nil {
		return m
	}
	m.papers = []*paperStock{paper}
	for _, r := range truth.Regions {
		zone := strings.Replace(page.BaseType(r.Type), "DecorationZone", page.GraphicZone, 1)
		if (zone == page.StampZone || zone == page.GraphicZone || zone == page.DropCapitalZone) && len(m.cutouts[zone]) < 3 {
			if c := newCutout(picture, truth, r, paper.mean); c != nil {
				m.cutouts[zone] = append(m.cutouts[zone], c)
			}
		}
	}
	return m
}

// Add adds other to m. It must not be called while a Generator uses m.
func (m *Material) Add(other *Material) {
	if m.scribes == nil {
		m.scribes, m.cutouts = map[Script][]*scribe{}, map[string][]*cutout{}
	}
	m.figures, m.papers = append(m.figures, other.figures...), append(m.papers, other.papers...)
	for script, list := range other.scribes {
		m.scribes[script] = append(m.scribes[script], list...)
	}
	for zone, list := range other.cutouts {
		m.cutouts[zone] = append(m.cutouts[zone], list...)
	}
}

// A cutout is a part of a real page, as the light that it absorbs in 255ths.
type cutout struct {
	width, height int
	absorbed      [][3]uint8
	hasLine       bool // an initial that its page's truth counts as a line
}

// newCutout returns nil for a region that is tiny, long, or crossed by lines of text.
func newCutout(picture image.Image, truth *page.Page, r page.Region, paper [3]float32) *cutout {
	const minSide, maxSide = 36, 400
	box := pixelRect(geom.Bounds(r.Polygon)).Intersect(picture.Bounds())
	short, long := min(box.Dx(), box.Dy()), max(box.Dx(), box.Dy())
	capital := page.BaseType(r.Type) == page.DropCapitalZone
	if short < minSide || capital && 2*long > 3*short || slices.ContainsFunc(truth.Lines, func(l page.Line) bool {
		inside := 0
		for _, p := range l.Baseline.Resample(8) {
			if r.Polygon.Contains(p) {
				inside++
			}
		}
		return (l.Region != r.ID || page.BaseType(r.Type) == page.GraphicZone) && 8*inside > short/2
	}) {
		return nil
	}
	step := long/maxSide + 1
	c := &cutout{width: box.Dx() / step, height: box.Dy() / step}
	c.hasLine = slices.ContainsFunc(truth.Lines, func(l page.Line) bool {
		b := l.Baseline
		return page.BaseType(l.Type) == page.DropCapitalLine && len(b) > 1 && pixelRect(geom.Bounds(b)).Overlaps(box)
	})
	c.absorbed = make([][3]uint8, c.width*c.height)
	for i := range c.absorbed {
		x, y := box.Min.X+i%c.width*step, box.Min.Y+i/c.width*step
		if r.Polygon.Contains(geom.Pt(float64(x), float64(y))) {
			for k, v := range rgb(picture.At(x, y)) {
				c.absorbed[i][k] = uint8(255 * max(0, 1-v/(0.94*paper[k]+1)))
			}
		}
	}
	return c
}

// paste puts c in the middle of r, as large as fits, and returns where on the flat sheet it lies.
func (s *canvas) paste(c *cutout, r geom.Rect) geom.Rect {
	size, centre := geom.Pt(float64(c.width), float64(c.height)), r.Min.Lerp(r.Max, 0.5)
	scale := min((r.Max.X-r.Min.X)/size.X, (r.Max.Y-r.Min.Y)/size.Y, 2.5)
	half := size.Mul(scale / 2)
	corner := s.warp(centre).Sub(half)
	box := pixelRect(geom.Rect{Min: corner, Max: corner.Add(half.Mul(2))}).Intersect(image.Rect(0, 0, s.width, s.height))
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			p := geom.Pt(float64(x), float64(y)).Sub(corner).Mul(1 / scale)
			for k, plane := range s.ink {
				v := bilinear(p, c.width, c.height, func(i int) uint8 { return c.absorbed[i][k] })
				plane[y*s.width+x] = max(plane[y*s.width+x], v/255)
			}
		}
	}
	return geom.Rect{Min: centre.Sub(half), Max: centre.Add(half)}
}

// bilinear interpolates a picture, whose pixels are at whole coordinates, and is 0 outside.
func bilinear(p geom.Point, width, height int, pixel func(i int) uint8) float32 {
	x, y := int(p.X), int(p.Y)
	if p.X < 0 || p.Y < 0 || x >= width-1 || y >= height-1 {
		return 0
	}
	i, t := y*width+x, p.X-float64(x)
	return float32(lerp(lerp(float64(pixel(i)), float64(pixel(i+1)), t), lerp(float64(pixel(i+width)), float64(pixel(i+width+1)), t), p.Y-float64(y)))
}
