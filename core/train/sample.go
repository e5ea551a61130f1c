package train

import (
	"cmp"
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
	// level, if it is set, asks for patches with level lines that are about so many pixels apart.
	level float64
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
		labels, pose, err := s.patch(r, picture(batch.Input, n))
		if err != nil {
			return err
		}
		s.paint(picture(batch.Target, n), picture(batch.Weight, n), batch.Target.W, labels, &pose)
	}
	return nil
}

// picture returns the elements of the n-th picture of t.
func picture(t nn.Tensor, n int) []float32 { return t.Data[n*t.Len()/t.N:][:t.Len()/t.N] }

// patch fills input with a random patch. It returns the labels of its page, which are valid until the next call.
func (s *sampler) patch(r *rand.Rand, input []float32) ([]label, pose, error) {
	var verso *[256]float32
	if chance(r, 0.1) {
		sh, _, _, err := s.cut(r, s.verso)
		if err != nil {
			return nil, pose{}, err
		}
		verso = sh.levels.Table()
	}
	sh, labels, p, err := s.cut(r, s.greys)
	if err != nil {
		return nil, p, err
	}
	if table := sh.levels.Table(); s.data.binarised {
		for i, grey := range s.greys {
			input[i] = table[grey]
		}
	} else {
		s.age(r, input, s.greys, table, s.verso, verso)
	}
	return labels, p, nil
}

// cut fills greys with a random view of a random page.
func (s *sampler) cut(r *rand.Rand, greys []byte) (*sheet, []label, pose, error) {
	sh := s.data.draw(r)
	labels, err := s.data.spool.labels(&s.reading, sh)
	if err != nil {
		return nil, nil, pose{}, err
	}
	centre := randomCentre(r, sh, labels, float64(s.side)/cmp.Or(s.level, linemap.Spacing)*sh.spacing)
	var p pose
	if s.level > 0 {
		p = levelPose(r, s.side, centre, s.level/sh.spacing)
	} else {
		p = randomPose(r, s.side, centre, sh.spacing)
	}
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
