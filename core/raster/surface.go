package raster

import (
	"context"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/parallel"
)

// A surface holds the grey level below which a pixel is ink, for the centre of
// each square of half a line spacing. It is computed in integers throughout.
type surface struct {
	side, columns, rows int
	level               []uint8
}

const (
	samplesAcross = 6  // of a square
	inkPercent    = 36 // of the way from the paper to the darkest ink nearby
	// Less contrast than each of these is never ink.
	minContrast, minPercent, minGrains = 7, 6, 5
)

func newSurface(ctx context.Context, picture *image.Gray, spacing, threads int) (*surface, error) {
	size := picture.Rect.Size()
	s := &surface{side: max(2*samplesAcross, min(spacing/2, max(size.X, size.Y)))}
	s.columns, s.rows = (size.X+s.side-1)/s.side, (size.Y+s.side-1)/s.side
	n := s.columns * s.rows
	s.level = make([]uint8, n)
	paper, darkest, grain, grey := make([]uint8, n), make([]uint8, n), make([]uint8, n), make([]bool, n)
	err := parallel.For(ctx, threads, s.rows, func(_, row int) {
		for column := range s.columns {
			square := image.Rect(column*s.side, row*s.side, min(size.X, (column+1)*s.side), min(size.Y, (row+1)*s.side))
			i := row*s.columns + column
			paper[i], darkest[i], grain[i], grey[i] = sampleSquare(picture, square, (s.side+samplesAcross/2)/samplesAcross)
		}
	})
	if err != nil {
		return nil, err
	}
	if !slices.Contains(grey, true) {
		for i := range s.level {
			s.level[i] = 128
		}
		return s, nil
	}

	// A closing lifts the paper over fat strokes, and leaves the edges of
	// shadows and of the leaf where they are.
	paper = s.spread(s.spread(paper, 0), 255)
	contrast := darkest
	for i := range contrast {
		contrast[i] = paper[i] - min(paper[i], darkest[i])
	}
	contrast = s.spread(contrast, 0)
	floor := max(minContrast, minGrains*lowerQuartile(grain))
	for i, p := range paper {
		s.level[i] = uint8(max(0, int(p)-max(floor, int(p)*minPercent/100, int(contrast[i])*inkPercent/100)))
	}
	return s, nil
}

// sampleSquare reads every step-th pixel of square. paper is the mean of those
// above the mean, grain is how far above it that lies, and grey tells whether
// any is neither black nor white.
func sampleSquare(picture *image.Gray, square image.Rectangle, step int) (paper, darkest, grain uint8, grey bool) {
	var samples [4 * samplesAcross * samplesAcross]uint8
	n, sum, minGrey, between := 0, 0, 255, 0
	for y := square.Min.Y; y < square.Max.Y; y += step {
		row := picture.Pix[y*picture.Stride:][square.Min.X:square.Max.X]
		for x := 0; x < len(row); x += step {
			v := int(row[x])
			samples[n] = row[x]
			n, sum, minGrey, between = n+1, sum+v, min(minGrey, v), between|(v+1)&0xfe
		}
	}
	mean, light, lightSum := sum/n, 0, 0
	for _, v := range samples[:n] {
		above := (mean - 1 - int(v)) >> 16 // all ones or none
		light, lightSum = light-above, lightSum+int(v)&above
	}
	return uint8(lightSum / light), uint8(minGrey), uint8(lightSum/light - mean), between != 0
}

// spread returns the greatest of each square and the eight around it if flip
// is 0, and the least if it is 255.
func (s *surface) spread(in []uint8, flip uint8) []uint8 {
	out, tall := make([]uint8, len(in)), make([]uint8, s.columns)
	for y := range s.rows {
		above, row, below := in[max(y-1, 0)*s.columns:], in[y*s.columns:], in[min(y+1, s.rows-1)*s.columns:]
		for x := range tall {
			tall[x] = max(above[x]^flip, row[x]^flip, below[x]^flip)
		}
		for x := range tall {
			out[y*s.columns+x] = max(tall[max(x-1, 0)], tall[x], tall[min(x+1, s.columns-1)]) ^ flip
		}
	}
	return out
}

func lowerQuartile(values []uint8) int {
	var count [256]int
	for _, v := range values {
		count[v]++
	}
	v := 0
	for seen := count[0]; 4*seen < len(values); seen += count[v] {
		v++
	}
	return v
}

// limits interpolates the surface along row y, once for every eight pixels.
func (s *surface) limits(out []uint8, y int) {
	const one = 1 << 16
	down := max(0, int((int64(y)*one)/int64(s.side))-one/2)
	above := s.level[min(down/one, s.rows-1)*s.columns:]
	below := s.level[min(down/one+1, s.rows-1)*s.columns:]
	fy, step := down%one>>8, 8*one/s.side
	for i := range out {
		along := max(0, i*step+step/2-one/2)
		a, b, fx := min(along/one, s.columns-1), min(along/one+1, s.columns-1), along%one>>8
		left, right := int(above[a])*(256-fy)+int(below[a])*fy, int(above[b])*(256-fy)+int(below[b])*fy
		out[i] = uint8((left*(256-fx) + right*fx) >> 16)
	}
}
