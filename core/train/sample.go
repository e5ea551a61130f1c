package train

import (
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/raster"
)

// A step learns from batchSize square patches.
const (
	batchSize = 8
	patchSide = 256
)

// A sampler makes batches of augmented patches. It serves one goroutine.
type sampler struct {
	data *dataset
	side int
	reading
	greys, verso []byte
	ageing
	painter
}

func newSampler(data *dataset, side int) *sampler {
	return &sampler{data: data, side: side, greys: make([]byte, side*side), verso: make([]byte, side*side), ageing: newAgeing(side)}
}

func newBatch(size, side int) nn.Batch {
	out := nn.Shape{N: size, H: side / linemap.Shrink, W: side / linemap.Shrink, C: linemap.Channels}
	return nn.Batch{Input: nn.NewTensor(nn.Shape{N: size, H: side, W: side, C: 1}), Target: nn.NewTensor(out), Weight: nn.NewTensor(out)}
}

// fill makes the batch of a step. It depends on nothing but the seed and the step.
func (s *sampler) fill(batch nn.Batch, seed uint64, step int) error {
	r := rand.New(rand.NewPCG(seed, uint64(step)))
	for n := range batch.Input.N {
		one := func(t nn.Tensor) []float32 { return t.Data[n*t.Len()/t.N:][:t.Len()/t.N] }
		var verso *[256]float32
		if chance(r, 0.1) {
			sh, _, _, err := s.cut(r, s.verso)
			if err != nil {
				return err
			}
			verso = sh.levels.Table()
		}
		sh, labels, pose, err := s.cut(r, s.greys)
		if err != nil {
			return err
		}
		s.age(r, one(batch.Input), s.greys, sh.levels.Table(), s.verso, verso)
		s.paint(one(batch.Target), one(batch.Weight), batch.Target.W, labels, &pose)
	}
	return nil
}

// cut fills greys with a random view of a random page.
func (s *sampler) cut(r *rand.Rand, greys []byte) (*sheet, []label, pose, error) {
	sh := s.data.draw(r)
	labels, err := s.data.spool.labels(&s.reading, sh)
	if err != nil {
		return nil, nil, pose{}, err
	}
	centre := randomCentre(r, sh, labels, float64(s.side)/linemap.Spacing*sh.spacing)
	p := randomPose(r, s.side, centre, sh.spacing)
	return sh, labels, p, s.view(greys, sh, &p)
}

// randomCentre picks a place on a page, of which a patch shows about so many pixels across.
func randomCentre(r *rand.Rand, sh *sheet, labels []label, across float64) geom.Point {
	size := sh.pictures[0].size
	if len(labels) == 0 || chance(r, 0.22) { // margins, pictures and edges too
		return geom.Pt(r.Float64()*float64(size.X), r.Float64()*float64(size.Y))
	}
	// The middle of a long line is soon learnt. Mistakes are made at short
	// lines and at ends, so those are shown more often.
	course := labels[r.IntN(len(labels))].course
	for range r.IntN(5) {
		if other := labels[r.IntN(len(labels))].course; len(other) < len(course) {
			course = other
		}
	}
	at := r.IntN(len(course))
	if chance(r, 0.3) {
		at = r.IntN(2) * (len(course) - 1)
	}
	return course[at].Add(geom.Pt(between(r, -0.3, 0.3), between(r, -0.3, 0.3)).Mul(across))
}

// meshStep is the length over which a bent row of a patch is taken as straight.
const meshStep = 16

// view fills greys with what a pose shows of a sheet.
func (s *sampler) view(greys []byte, sh *sheet, p *pose) error {
	// From the stored size nearest to the patch's own, linear interpolation neither blurs nor aliases much.
	which := min(storedSizes-1, max(0, int(math.Floor(0.35-math.Log2(p.zoom)))))
	full, size := sh.pictures[0].size, sh.pictures[which].size
	columns := s.side/meshStep + 1
	mesh := make([]geom.Point, columns*columns)
	for i := range mesh {
		q := p.toPage(geom.Pt(float64(i%columns*meshStep), float64(i/columns*meshStep)))
		mesh[i] = geom.Pt(q.X*float64(size.X)/float64(full.X), q.Y*float64(size.Y)/float64(full.Y))
	}
	bounds := geom.Bounds(mesh)
	top := min(size.Y-1, max(0, int(bounds.Min.Y)-2))
	rows, err := s.data.spool.rows(&s.reading, sh, which, top, max(top+1, min(size.Y, int(bounds.Max.Y)+3)))
	if err != nil {
		return err
	}
	for y := range s.side {
		above, down := mesh[y/meshStep*columns:], (float64(y%meshStep)+0.5)/meshStep
		at := func(i int) geom.Point { return above[i].Lerp(above[i+columns], down).Sub(geom.Pt(0, float64(top))) }
		for i := range columns - 1 {
			from := at(i)
			step := at(i + 1).Sub(from).Mul(1.0 / meshStep)
			raster.Sample(greys[y*s.side+i*meshStep:][:meshStep], rows, from.Add(step.Mul(0.5)), step, sh.levels.Paper)
		}
	}
	return nil
}
