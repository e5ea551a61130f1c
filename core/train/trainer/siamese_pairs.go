package trainer

import (
	"context"
	"encoding/binary"
	"errors"
	"image"
	"math"
	"math/rand/v2"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/patchmap"
	"github.com/mistara-dev/mistara/core/internal/pixels/writing"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/raster"
)

// Lengths are in pixels of a patchmap.View.
const (
	pairSide   = 7 * patchmap.Spacing / 2 // the paper's p
	pairGap    = pairSide / 8             // between neighbours, so that no stroke runs on
	pairJitter = pairSide / 8
	// placeStep is the grid of places where a patch may lie.
	placeStep = pairSide / 3
)

// neighbour returns the offset of one of a place's eight neighbours, in patches.
func neighbour(i int) image.Point {
	i += i / 4 // skips the middle
	return image.Pt(i%3-1, i/3-1)
}

var errNoPairs = errors.New("it has too little writing for a pair of patches")

// addBare stores a page that has no labels. In their stead come the places of
// its pairs: x, y and the neighbour's number, as three 16-bit integers.
func (s *spool) addBare(ctx context.Context, picture *image.Gray) (c cachedPage, fault, err error) {
	view, err := patchmap.NewView(ctx, picture, 1)
	if err != nil || view == nil {
		return c, errNoPairs, err
	}
	places := pairPlaces(view.Gray)
	if len(places) == 0 {
		return c, errNoPairs, nil
	}
	plane := cachedPlane{size: view.Rect.Size()}
	if plane.blob, err = s.add(view.Pix); err == nil {
		c.places, err = s.add(places)
	}
	c.planes[0], c.text = []cachedPlane{plane}, float64(len(places)/placeBytes)/8
	return c, nil, err
}

const placeBytes = 6

// pairPlaces lists the patches that hold writing and have a neighbour that does.
func pairPlaces(view *image.Gray) (places []byte) {
	const (
		reach   = pairSide / placeStep / 2
		minInk  = 0.35 // of that in the page's usual cell, below which a cell holds only specks
		minFull = 7    // of a patch's nine cells
	)
	size := view.Rect.Size().Div(placeStep)
	if max(size.X, size.Y) > math.MaxUint16 {
		return nil
	}
	cells := raster.Resize(view, size.X, size.Y)
	var votes []writing.Vote
	for _, grey := range cells.Pix {
		votes = append(votes, writing.Vote{Value: float64(255 - grey), Weight: math.Sqrt(float64(255 - grey))})
	}
	least := minInk * writing.Median(votes)
	written := func(at image.Point) bool {
		full := 0
		for y := at.Y - reach; y <= at.Y+reach; y++ {
			for x := at.X - reach; x <= at.X+reach; x++ {
				if image.Pt(x, y).In(cells.Rect) && float64(255-cells.GrayAt(x, y).Y) > least {
					full++
				}
			}
		}
		return full >= minFull
	}
	for i := range cells.Pix {
		at := image.Pt(i%size.X, i/size.X)
		for k := range 8 {
			if written(at) && written(at.Add(neighbour(k).Mul(2*reach+1))) {
				places, _ = binary.Append(places, binary.LittleEndian, []uint16{uint16(at.X), uint16(at.Y), uint16(k)})
			}
		}
	}
	return places
}

// pairs is a batch. The two patches of a pair follow each other.
type pairs struct {
	patches nn.Tensor
	alike   []bool
}

// newPairs returns a batch of about so many patches.
func newPairs(patches int) pairs {
	count := max(2, patches/2)
	return pairs{nn.NewTensor(nn.Shape{N: 2 * count, H: pairSide, W: pairSide, C: 1}), make([]bool, count)}
}

// fill makes pairs of neighbours, and turns the second patch of every other
// pair by a right angle (figure 5).
func (p *pairs) fill(rng *rand.Rand, buffer *[]byte, draw func(*rand.Rand) *cachedPage) error {
	for i := range p.alike {
		c := draw(rng)
		place, err := c.places.read(buffer, rng.IntN(c.places.size/placeBytes)*placeBytes, placeBytes)
		if err != nil {
			return err
		}
		field := func(k int) int { return int(binary.LittleEndian.Uint16(place[2*k:])) }
		size, step := c.size(), neighbour(field(2))
		cell := geom.Pt(float64(size.X)/float64(size.X/placeStep), float64(size.Y)/float64(size.Y/placeStep))
		first := geom.Pt((float64(field(0))+rng.Float64())*cell.X, (float64(field(1))+rng.Float64())*cell.Y)
		second := first.Add(geom.Pt(float64(step.X), float64(step.Y)).Mul(pairSide + pairGap))
		second = second.Add(geom.Pt(between(rng, -1, 1), between(rng, -1, 1)).Mul(pairJitter))

		// The measured spacing is not always right, so the size varies a little.
		zoom := math.Exp2(between(rng, -0.25, 0.25))
		upright := geom.Affine{Origin: first, X: geom.Pt(zoom, 0), Y: geom.Pt(0, zoom)}
		other := upright
		other.Origin = second
		if p.alike[i] = i%2 == 0; !p.alike[i] {
			other.X, other.Y = other.Y, other.X.Mul(-1)
		}
		switch rng.IntN(3) {
		case 0: // half a turn
			other.X, other.Y = other.X.Mul(-1), other.Y.Mul(-1)
		case 1: // a flip
			other.X = other.X.Mul(-1)
		}
		for k, pose := range []geom.Affine{upright, other} {
			if err := p.cut(2*i+k, buffer, c, pose); err != nil {
				return err
			}
		}
	}
	return nil
}

// cut fills patch n. pose takes places from the patch's middle to the cachedPage.
func (p *pairs) cut(n int, buffer *[]byte, c *cachedPage, pose geom.Affine) error {
	height := c.size().Y
	top := min(height-1, max(0, int(pose.Origin.Y)-pairSide))
	rows, err := c.planes[0][0].rows(buffer, top, min(height, top+2*pairSide))
	if err != nil {
		return err
	}
	pose.Origin.Y -= float64(top)
	levels := patchmap.Levels()
	table := levels.Table()
	var greys [pairSide]byte
	for y := range pairSide {
		raster.Sample(greys[:], rows, pose.Apply(geom.Pt(0.5-pairSide/2, float64(y)+0.5-pairSide/2)), pose.X, levels.Paper)
		for x, grey := range greys {
			p.patches.Row(n, y)[x] = table[grey]
		}
	}
	return nil
}
