package synth

import (
	"image"
	"image/color"
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A scene is what a mixed page's picture shows besides the leaf.
type scene struct {
	bed       image.Rectangle // the photograph, without what the library added to it
	strip     image.Rectangle // a caption, ruler or chart; may be empty
	bound     bool            // the leaf is in a book
	spineLeft bool
	spine     float64 // x of the fold
	facing    float64 // how many pixels of the facing page show
}

// arrangeScene sizes a mixed page: its leaf, the bed around it, and a strip at one edge.
func (s *canvas) arrangeScene() {
	width := s.between(760, 1100)
	size := geom.Pt(width, width*s.between(1.25, 1.55))
	s.spacing = s.between(28, 44)
	switch {
	case s.kind == Spread, (s.kind == Table || s.kind == Map) && s.chance(0.5):
		size, s.spacing = geom.Pt(size.Y*1.1, size.X), s.between(26, 36)
	case s.kind == TwoColumns && s.chance(0.2): // a folio or a newspaper
		size, s.spacing = size.Mul(1.4), s.between(22, 28)
	case s.kind == TwoColumns, s.kind == Table, s.kind == Verse && s.script.name == Latin:
		size, s.spacing = size.Mul(1.15), s.between(26, 36)
	case s.script.name == Arabic:
		s.spacing = s.between(32, 54)
	}
	var before, after geom.Point // the bed's margins
	if s.chance(0.7) {
		reach := pick(s.random, []float64{25, 60, 130})
		if s.chance(0.05) { // a small leaf on a wide ground
			size, reach = size.Mul(s.between(0.45, 0.7)), 650
		}
		margin := func() geom.Point { return geom.Pt(reach*s.between(0.2, 1), reach*s.between(0.2, 1)) }
		before, after = margin(), margin()
	}
	c := &s.scene
	c.bound, c.spineLeft = s.kind != Spread && s.kind != Map && before.X+after.X < 260 && s.chance(0.6), s.chance(0.5)
	if c.bound {
		if c.facing = s.between(10, 90); c.spineLeft {
			before.X = c.facing
		} else {
			after.X = c.facing
		}
	}
	c.bed = image.Rect(0, 0, int(before.X+size.X+after.X+1), int(before.Y+size.Y+after.Y+1))
	whole := c.bed
	if s.kind == Chart || s.chance(0.25) || s.script.name == Arabic && s.chance(0.25) {
		depth, pad := 40+s.IntN(130), pick(s.random, []int{0, 0, s.IntN(160)})
		if s.kind == Chart {
			depth = chartRoom
		}
		switch {
		case s.chance(0.35):
			c.strip = image.Rect(0, whole.Max.Y, whole.Max.X, whole.Max.Y+min(depth, pick(s.random, []int{45, 70, chartRoom})))
		case c.spineLeft:
			c.strip = image.Rect(whole.Max.X, -pad/3, whole.Max.X+depth, whole.Max.Y+pad)
		default:
			c.strip = image.Rect(-depth, -pad/3, 0, whole.Max.Y+pad)
		}
		whole = whole.Union(c.strip)
	}
	c.bed, c.strip = c.bed.Sub(whole.Min), c.strip.Sub(whole.Min)
	s.width, s.height = whole.Dx(), whole.Dy()
	s.leaf.Min = before.Add(geom.Pt(float64(c.bed.Min.X), float64(c.bed.Min.Y)))
	s.leaf.Max = s.leaf.Min.Add(size)
	if c.spine = s.leaf.Max.X; c.spineLeft {
		c.spine = s.leaf.Min.X
	}
}

func pixelRect(r geom.Rect) image.Rectangle {
	return image.Rect(int(math.Floor(r.Min.X)), int(math.Floor(r.Min.Y)), int(r.Max.X)+1, int(r.Max.Y)+1)
}

// drawSurroundings draws the bed, and a book's cover and the edges of its other leaves.
func (s *canvas) drawSurroundings(picture *image.RGBA, paper [3]float32) {
	fillRect(picture, picture.Rect, color.White)
	bed := picture.SubImage(s.scene.bed).(*image.RGBA)
	fillRect(bed, bed.Rect, color.Gray{Y: pick(s.random, []uint8{5, 20, 35, 55, 60, 110, 200, 245})})
	if !s.scene.bound && s.kind != Spread {
		return
	}
	grown := func(d float64) image.Rectangle {
		return pixelRect(geom.Rect{Min: s.leaf.Min.Sub(geom.Pt(d, d/3)), Max: s.leaf.Max.Add(geom.Pt(d, d/3))})
	}
	thickness := s.between(0, 35)
	if s.chance(0.6) {
		fillRect(bed, grown(thickness+s.between(5, 35)), pick(s.random, []color.RGBA{{95, 45, 35, 255}, {70, 50, 35, 255}, {130, 60, 45, 255}, {45, 60, 50, 255}, {170, 150, 115, 255}}))
	}
	for d := thickness; d > 0; d -= s.between(1, 4) {
		k := float32(s.between(0.5, 0.95))
		fillRect(bed, grown(d), color.RGBA{uint8(k * paper[0]), uint8(k * paper[1]), uint8(k * paper[2]), 255})
	}
}

// paperEdges returns the paper's first and last column in each row, and its first and last row in each column.
func (s *canvas) paperEdges() (columns, rows [][2]int) {
	r, rough := s.leaf, pick(s.random, []float64{1, 1, 2, 2, 4, 9, 16})
	if s.scene.bound && s.scene.spineLeft {
		r.Min.X = -30
	} else if s.scene.bound {
		r.Max.X = float64(s.width + 30)
	}
	edges := func(n int, from, to, lo, hi float64) [][2]int {
		list := make([][2]int, n)
		for i := range list {
			u := float64(i)
			corner := 2 * rough * ramp(min(u-from, to-u), 4*rough, 0)
			wear := func(row float64) float64 {
				return corner + rough*(s.noise.at(u/90, row)+0.4*s.noise.at(u/14, row+5)-1.4)
			}
			list[i] = [2]int{int(lo + wear(3)), int(hi - wear(17))}
		}
		return list
	}
	return edges(s.height, r.Min.Y, r.Max.Y, r.Min.X, r.Max.X), edges(s.width, r.Min.X, r.Max.X, r.Min.Y, r.Max.Y)
}

// photographInColour puts the ink of a mixed page on paper, and the paper in its scene.
func (s *canvas) photographInColour() *image.RGBA {
	grain, softness, bite := float32(s.between(0.5, 4)), float32(s.between(0.03, 0.24)), float32(s.between(0.03, 0.3))
	for _, plane := range s.ink {
		s.soften(plane, softness)
	}
	stock := s.paperStock()
	shade, hold := s.newField(s.paper()), s.newField(s.inkRetention())
	verso := float32(s.between(0.05, 0.3))
	if s.verso == nil {
		verso, s.verso = 0, s.ink[0]
	}
	picture := image.NewRGBA(image.Rect(0, 0, s.width, s.height))
	s.drawSurroundings(picture, stock.mean)
	columns, rows := s.paperEdges()
	roughness, browning := s.newRoughness(), [3]float32{0.8, 1, 1.25} // stains and shadows take more blue than red
	shadeRow, holdRow, paperRow := make([]float32, s.width), make([]float32, s.width), make([][3]float32, s.width)
	for y := s.scene.bed.Min.Y; y < s.scene.bed.Max.Y; y++ {
		shade.row(y, shadeRow)
		hold.row(y, holdRow)
		stock.row(float64(y)/float64(s.height), y, paperRow)
		back := s.verso[y*s.width:][:s.width]
		for x := max(s.scene.bed.Min.X, columns[y][0]); x < min(s.scene.bed.Max.X, columns[y][1]); x++ {
			if y < rows[x][0] || y >= rows[x][1] {
				continue
			}
			i, mirrored := y*s.width+x, s.width-1-x
			light := shadeRow[x] / 255 * (1 - verso*back[mirrored])
			held := holdRow[x] * (1 - bite*roughness[y%roughnessSide][x%roughnessSide])
			speck := grain * (2*roughness[(3*y+x/roughnessSide*37)%roughnessSide][(3*x+y/roughnessSide*59)%roughnessSide] - 1)
			for c, plane := range s.ink {
				lit := 1 - (1-light)*browning[c]
				picture.Pix[4*i+c] = uint8(min(255, max(0, paperRow[x][c]*lit*(1-plane[i]*held)+speck)))
			}
		}
	}
	if r := s.scene.strip; !r.Empty() {
		s.drawStrip(picture, r)
		s.addRegion(page.DigitizationArtefactZone, corners(geom.Rect{Min: geom.Pt(float64(r.Min.X), float64(r.Min.Y)), Max: geom.Pt(float64(r.Max.X), float64(r.Max.Y))}))
	}
	return picture
}

const roughnessSide = 128

// newRoughness returns the paper's roughness, from 0 to 1, where it takes less ink. It tiles.
func (s *canvas) newRoughness() *[roughnessSide][roughnessSide]float32 {
	var roughness [roughnessSide][roughnessSide]float32
	for y := range roughness {
		for x := range roughness[y] {
			roughness[y][x] = float32(0.35 + 0.35*s.noise.at(float64(x)/2, float64(y)/2) + 0.3*s.Float64())
		}
	}
	return &roughness
}
