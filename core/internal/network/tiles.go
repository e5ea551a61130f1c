package network

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn"
)

// A tile is at most tileSide across, which bounds memory. Where it meets
// another, its outer tileMargin pixels only give context and are thrown away.
const (
	tileSide   = 1280
	tileMargin = 128
)

// A span is a tile's extent along one axis, and the part of it that is kept.
type span struct{ from, to, keepFrom, keepTo int }

// spans cuts a length, a multiple of linemap.Multiple, into even tiles.
func spans(length, side int) []span {
	const unit = linemap.Multiple
	inner := side - 2*tileMargin
	count := max(1, (length-2*tileMargin+inner-1)/inner)
	seam := func(i int) int { return tileMargin + (length-2*tileMargin)/unit*i/count*unit }
	all := make([]span, count)
	for i := range all {
		all[i] = span{seam(i) - tileMargin, seam(i+1) + tileMargin, seam(i), seam(i + 1)}
	}
	all[0].keepFrom, all[count-1].keepTo = 0, length
	return all
}

func grown(buffer *[]float32, n int) []float32 {
	if cap(*buffer) < n {
		*buffer = make([]float32, n)
	}
	return (*buffer)[:n]
}

// Input returns a tensor in the session's own memory, which the next call reuses.
func (s *Session) Input(shape nn.Shape) nn.Tensor {
	return nn.Tensor{Shape: shape, Data: grown(&s.input, shape.Len())}
}

// A rendering is a picture, and how its greys enter the network.
type rendering struct {
	*image.Gray
	levels linemap.Levels
}

// Predict returns the network's maps of a picture, which are valid until the
// next call. Paper fills the picture up to a multiple of linemap.Multiple.
func (s *Session) Predict(ctx context.Context, picture *image.Gray, levels linemap.Levels, progress func(done float64)) (nn.Tensor, error) {
	const unit = linemap.Multiple
	r, shrink := rendering{picture, levels}, s.contract.Shrink
	size := r.Rect.Size().Add(image.Pt(unit-1, unit-1)).Div(unit).Mul(unit)
	m := nn.Tensor{Shape: s.contract.output(size.Y, size.X)}
	lanes := s.lanes()
	rows, columns := tiling(size, lanes)
	var tiles []image.Rectangle
	for _, row := range rows {
		for _, column := range columns {
			tiles = append(tiles, image.Rect(column.from, row.from, column.to, row.to))
		}
	}
	for i := 0; i < len(tiles); {
		outs, err := s.runTiles(ctx, r, tiles[i:min(i+lanes, len(tiles))], func() {
			progress(float64(i) / float64(len(tiles))) // so that a benchmark can tell the network's time
		})
		if err != nil {
			return nn.Tensor{}, err
		}
		progress(float64(i+len(outs)) / float64(len(tiles)))
		if len(tiles) == 1 {
			return outs[0], nil
		}
		m.Data = grown(&s.maps, m.Len())
		for _, out := range outs {
			row, column := rows[i/len(columns)], columns[i%len(columns)]
			for y := row.keepFrom / shrink; y < row.keepTo/shrink; y++ {
				copy(m.Row(0, y)[column.keepFrom/shrink*m.C:column.keepTo/shrink*m.C],
					out.Row(0, y-row.from/shrink)[(column.keepFrom-column.from)/shrink*m.C:])
			}
			i++
		}
	}
	return m, nil
}

// cut returns the network's input for one tile. Beyond the picture it is paper.
func (s *Session) cut(r rendering, tile image.Rectangle) nn.Tensor {
	input := s.Input(nn.Shape{N: 1, H: tile.Dy(), W: tile.Dx(), C: 1})
	clear(input.Data)
	table, shown := r.levels.Table(), tile.Intersect(r.Rect)
	for y := range shown.Dy() {
		row := input.Row(0, y)[:shown.Dx()]
		for x, grey := range r.Pix[r.PixOffset(shown.Min.X, shown.Min.Y+y):][:len(row)] {
			row[x] = table[grey]
		}
	}
	return input
}
