package trainer

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
)

// A sampler makes augmented patches. It serves one goroutine.
type sampler struct {
	data    *pool
	side    int
	spacing float64 // of the lines in most patches
	level   bool    // the lines of all patches are level
	buffer  []byte
	planes  [3][]byte // of the patch; chroma is at half its size
	verso   []byte
	ageing
}

func newSampler(data *pool, side int, spacing float64) *sampler {
	return &sampler{
		data: data, side: side, spacing: spacing, verso: make([]byte, side*side), ageing: newAgeing(side),
		planes: [3][]byte{make([]byte, side*side), make([]byte, side*side/4), make([]byte, side*side/4)},
	}
}

// picture returns the elements of the n-th picture of t.
func picture(t nn.Tensor, n int) []float32 { return t.Data[n*t.Len()/t.N:][:t.Len()/t.N] }

// patch fills input, which has 1 or 3 channels, with a random patch.
func (s *sampler) patch(r *rand.Rand, input []float32) (*cachedPage, pose, error) {
	c := s.data.draw(r)
	p := s.pose(r, c, randomCentre(r, c, s.across(c)))
	if wrong, at, ok := s.data.drawMistake(r); ok {
		c, p = wrong, s.pose(r, wrong, at.Add(jitter(r, s.across(wrong))))
	} else if z, ok := s.data.drawZone(r, 0.2); ok {
		c = z.page
		zoom := s.spacing / c.spacing
		box := z.box.Grow(0.2 * float64(s.side) / zoom)
		p = levelPose(r, s.side, geom.Pt(between(r, box.Min.X, box.Max.X), between(r, box.Min.Y, box.Max.Y)), zoom)
	}
	fill := c.levels.Fill()
	if s.data.colour && chance(r, 0.3) {
		fill = randomGround(r)
	}
	if err := s.view(s.planes[:], c, &p, fill); err != nil {
		return nil, p, err
	}
	if s.data.binarised {
		table := c.levels.Table()
		for i, grey := range s.planes[0] {
			input[i] = table[grey]
		}
		return c, p, nil
	}
	if err := s.weather(r, c, p.zoom*c.spacing, 0.25); err != nil {
		return nil, p, err
	}
	if chance(r, 0.01) { // light letters on a dark panel
		s.invert()
	}
	s.interleave(input)
	return c, p, nil
}

// weather ages the patch, whose lines are spacing apart. Another page shows through with the chance given.
func (s *sampler) weather(r *rand.Rand, c *cachedPage, spacing, showThrough float64) error {
	var verso *[256]float32
	if chance(r, showThrough) {
		behind := c
		if chance(r, 0.4) {
			behind = s.data.draw(r)
		}
		zoom := spacing / behind.spacing
		p := newPose(r, s.side, randomCentre(r, behind, float64(s.side)/zoom), zoom, 0.03*r.NormFloat64(), 0)
		if err := s.view([][]byte{s.verso}, behind, &p, behind.levels.Fill()); err != nil {
			return err
		}
		verso = behind.levels.Table()
	}
	planes := s.planes[:len(c.planes[0])]
	s.age(r, planes, c.levels, s.verso, verso, spacing, s.data.colour)
	return nil
}

// across returns how many pixels of a page most patches show.
func (s *sampler) across(c *cachedPage) float64 { return float64(s.side) / (s.spacing / c.spacing) }

func (s *sampler) pose(r *rand.Rand, c *cachedPage, centre geom.Point) pose {
	zoom := s.spacing / c.spacing
	if s.level {
		return levelPose(r, s.side, centre, zoom)
	}
	return randomPose(r, s.side, centre, zoom)
}

// randomGround returns the colour of what a page may lie on, or be padded with.
func randomGround(r *rand.Rand) [3]byte {
	luma := [...]int{r.IntN(40), r.IntN(40), 255 - r.IntN(30), r.IntN(256)}[r.IntN(4)]
	chroma := func() byte { return byte(128 + 20*math.Pow(between(r, -1, 1), 3)) }
	return [3]byte{byte(luma), chroma(), chroma()}
}

// randomCentre picks a place on a page, of which a patch shows about so many pixels across.
func randomCentre(r *rand.Rand, c *cachedPage, across float64) geom.Point {
	labels, size := c.labels, c.size()
	shift := jitter(r, across)
	if len(labels) == 0 || chance(r, 0.18) { // margins, pictures and edges too
		return geom.Pt(r.Float64()*float64(size.X), r.Float64()*float64(size.Y))
	}
	if len(c.zones) > 0 && chance(r, 0.15) {
		z := c.zones[r.IntN(len(c.zones))]
		return z.polygon[r.IntN(len(z.polygon))].Add(shift)
	}
	// The middle of a long line is soon learnt. Mistakes are made at short
	// lines, at rare types and at ends, so those are shown more often.
	l := &labels[r.IntN(len(labels))]
	for range r.IntN(5) {
		other := &labels[r.IntN(len(labels))]
		if len(other.course) < len(l.course) || cmp.Or(other.class, page.DefaultLine) != page.DefaultLine {
			l = other
		}
	}
	at := r.IntN(len(l.course))
	if chance(r, 0.3) {
		at = r.IntN(2) * (len(l.course) - 1)
	}
	return l.course[at].Add(shift)
}

// jitter returns a shift after which a place is still well inside a patch that shows so many pixels across.
func jitter(r *rand.Rand, across float64) geom.Point {
	return geom.Pt(between(r, -0.3, 0.3), between(r, -0.3, 0.3)).Mul(across)
}

// meshStep is the length over which a bent row of a patch is taken as straight.
const meshStep = 16

// view fills planes, as far as the page has them, with what a pose shows of it.
func (s *sampler) view(planes [][]byte, c *cachedPage, p *pose, fill [3]byte) error {
	// From the stored size nearest to the patch's own, linear interpolation neither blurs nor aliases much.
	stored := c.planes[min(storedSizes-1, max(0, int(math.Floor(0.35-math.Log2(p.zoom)))))]
	full, columns := c.size(), s.side/meshStep+1
	onPage, mesh := make([]geom.Point, columns*columns), make([]geom.Point, columns*columns)
	for i := range onPage {
		onPage[i] = p.toPage(geom.Pt(float64(i%columns*meshStep), float64(i/columns*meshStep)))
	}
	for k, plane := range stored[:min(len(stored), len(planes))] {
		size, cell := plane.size, meshStep>>min(k, 1)
		for i, q := range onPage {
			mesh[i] = geom.Pt(q.X*float64(size.X)/float64(full.X), q.Y*float64(size.Y)/float64(full.Y))
		}
		bounds := geom.Bounds(mesh)
		top := min(size.Y-1, max(0, int(bounds.Min.Y)-2))
		rows, err := plane.rows(&s.buffer, top, max(top+1, min(size.Y, int(bounds.Max.Y)+3)))
		if err != nil {
			return err
		}
		side := (columns - 1) * cell
		for y := range side {
			above, down := mesh[y/cell*columns:], (float64(y%cell)+0.5)/float64(cell)
			at := func(i int) geom.Point { return above[i].Lerp(above[i+columns], down).Sub(geom.Pt(0, float64(top))) }
			pieces := columns - 1
			if p.radius == 0 {
				pieces = 1
			}
			for i, length := 0, side/pieces; i < pieces; i++ {
				from := at(i)
				step := at(i + length/cell).Sub(from).Mul(1 / float64(length))
				raster.Sample(planes[k][y*side+i*length:][:length], rows, from.Add(step.Mul(0.5)), step, fill[k])
			}
		}
	}
	return nil
}

// linePatch makes picture n of a batch for the line network.
func (s *sampler) linePatch(r *rand.Rand, batch nn.PackedBatch, n int, spec *linemap.Spec) error {
	c, p, err := s.patch(r, picture(batch.Input, n))
	if err == nil {
		paint := newPainter(batch, n, spec, &p)
		paint.paintLines(c)
		paint.spareOldZones(c, s.data.oldZones)
	}
	return err
}
