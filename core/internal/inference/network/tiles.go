package network

import (
	"cmp"
	"context"
	"image"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/internal/parallel"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
	"github.com/mistara-dev/mistara/core/nn"
)

// A tile has at most maxTilePixels, which bounds memory. Where it meets
// another, its margin only gives context and is thrown away.
const (
	maxTilePixels = 1152 * 1152 // three of the widest margins
	maxTileSide   = 2560
	defaultMargin = 128
)

// A Tile is a part of a picture that a network sees at once. Only the result for Kept is used.
type Tile struct{ Seen, Kept image.Rectangle }

// A span is a tile's extent along one axis, and the part of it that is kept.
type span struct{ from, to, keepFrom, keepTo int }

// spans cuts a length, a multiple of linemap.Multiple, into even tiles of at most side.
func spans(length, side, margin int) []span {
	const unit = linemap.Multiple
	inner := side - 2*margin
	count := max(1, (length-2*margin+inner-1)/inner)
	seam := func(i int) int { return margin + (length-2*margin)/unit*i/count*unit }
	all := make([]span, count)
	for i := range all {
		all[i] = span{seam(i) - margin, seam(i+1) + margin, seam(i), seam(i + 1)}
	}
	all[0].keepFrom, all[count-1].keepTo = 0, length
	return all
}

// fixedSpans cuts a length into tiles of exactly side, which share a quarter of it or more.
func fixedSpans(length, side int) []span {
	all := []span{{0, side, 0, length}}
	for last := &all[0]; last.to < length; last = &all[len(all)-1] {
		from := min(last.from+side-side/4, length-side)
		last.keepTo = (from + last.to) / 2
		all = append(all, span{from, from + side, last.keepTo, length})
	}
	return all
}

// FixedTiles covers a picture with tiles of exactly one size, for a network that takes no other.
func FixedTiles(picture, tile image.Point) []Tile {
	return grid(fixedSpans(picture.Y, tile.Y), fixedSpans(picture.X, tile.X))
}

func grid(rows, columns []span) (tiles []Tile) {
	for _, r := range rows {
		for _, c := range columns {
			tiles = append(tiles, Tile{image.Rect(c.from, r.from, c.to, r.to), image.Rect(c.keepFrom, r.keepFrom, c.keepTo, r.keepTo)})
		}
	}
	return tiles
}

func grown(buffer *[]float32, n int) []float32 {
	if cap(*buffer) < n {
		*buffer = nil // let the collector have it first
		*buffer = make([]float32, n)
	}
	return (*buffer)[:n]
}

// Input returns a tensor in the session's own memory, which the next call reuses.
func (s *Session) Input(shape nn.Shape) nn.Tensor {
	return nn.Tensor{Shape: shape, Data: grown(&s.input, shape.Len())}
}

// Output is Input for the maps of a whole picture.
func (s *Session) Output(shape nn.Shape) nn.Tensor {
	return nn.Tensor{Shape: shape, Data: grown(&s.maps, shape.Len())}
}

// Padded returns the size to which paper fills up a picture.
func Padded(size image.Point) image.Point {
	const unit = linemap.Multiple
	return size.Add(image.Pt(unit-1, unit-1)).Div(unit).Mul(unit)
}

// A Job is a picture to run a network over.
type Job struct {
	Picture ycc.Image
	Levels  linemap.Levels
	// Tiles and Render, unless they are nil, take the place of Picture and Levels.
	// Render returns a tile's input, which may be the session's Input.
	Tiles  []Tile
	Render func(Tile) nn.Tensor
	// Branch runs the model's branch instead of its network.
	Branch bool
	// Wanted, unless it is nil, says whether a tile is worth running.
	Wanted func(Tile) bool
	// Keep is given each tile's output, which is valid until it returns. For a
	// Picture it is called for several strips of Kept at once.
	Keep     func(Tile, nn.Tensor)
	Progress func(done float64) // may be nil
}

// RunTiles runs the network over a picture, at the size that Padded gives it.
func (s *Session) RunTiles(ctx context.Context, job Job) error {
	workers, tiles := s.tileWorkers(), slices.Clone(job.Tiles)
	if job.Branch {
		workers = 1
	}
	if job.Render == nil {
		tiles = grid(tiling(Padded(job.Picture.Rect.Size()), cmp.Or(s.contract.Margin, defaultMargin), workers))
		job.Render = func(t Tile) nn.Tensor {
			input := s.Input(s.contract.input(t.Seen.Dy(), t.Seen.Dx()))
			s.inStrips(ctx, t.Seen, func(strip image.Rectangle) {
				part := nn.Tensor{Shape: s.contract.input(strip.Dy(), strip.Dx())}
				part.Data = input.Data[(strip.Min.Y-t.Seen.Min.Y)*input.W*input.C:][:part.Len()]
				job.Levels.Render(part, job.Picture, strip.Min)
			})
			return input
		}
		keep := job.Keep
		job.Keep = func(t Tile, out nn.Tensor) {
			s.inStrips(ctx, t.Kept, func(strip image.Rectangle) { keep(Tile{t.Seen, strip}, out) })
		}
	}
	if job.Progress == nil {
		job.Progress = func(float64) {}
	}
	if job.Wanted != nil {
		tiles = slices.DeleteFunc(tiles, func(t Tile) bool { return !job.Wanted(t) })
	}
	done := 0
	for round := range slices.Chunk(tiles, workers) {
		outs, err := s.runRound(ctx, &job, round, func() {
			job.Progress(float64(done) / float64(len(tiles))) // so that a benchmark can tell the network's time
		})
		if err != nil {
			return err
		}
		done += len(round)
		job.Progress(float64(done) / float64(len(tiles)))
		for i, out := range outs {
			job.Keep(round[i], out)
		}
	}
	return ctx.Err() // which may have left strips undone
}

// inStrips calls do for strips of r, on the session's threads.
func (s *Session) inStrips(ctx context.Context, r image.Rectangle, do func(strip image.Rectangle)) {
	const height = linemap.Multiple
	_ = parallel.For(ctx, s.network.options.Threads, (r.Dy()+height-1)/height, func(_, i int) {
		do(image.Rect(r.Min.X, r.Min.Y+i*height, r.Max.X, r.Min.Y+(i+1)*height).Intersect(r))
	})
}

// Predict returns the network's maps of a grey picture, which are valid until the next call.
func (s *Session) Predict(ctx context.Context, picture *image.Gray, levels linemap.Levels, progress func(done float64)) (nn.Tensor, error) {
	size, shrink := Padded(picture.Rect.Size()), s.contract.Shrink
	m := s.Output(s.contract.output(size.Y, size.X))
	return m, s.RunTiles(ctx, Job{Picture: ycc.Image{Gray: picture}, Levels: levels, Progress: progress, Keep: func(t Tile, out nn.Tensor) {
		for y := t.Kept.Min.Y / shrink; y < t.Kept.Max.Y/shrink; y++ {
			copy(m.Row(0, y)[t.Kept.Min.X/shrink*m.C:t.Kept.Max.X/shrink*m.C],
				out.Row(0, y-t.Seen.Min.Y/shrink)[(t.Kept.Min.X-t.Seen.Min.X)/shrink*m.C:])
		}
	}})
}
