package network

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn"
)

// tileWorkers returns how many tiles can run at once: one here, and one in each
// further Worker of a browser. A GPU would only wait for those.
func (s *Session) tileWorkers() int {
	if len(s.remotes) == 0 || s.OnGPU() {
		return 1
	}
	return 1 + len(s.remotes)
}

// tiling cuts size into the tiles that so many workers finish soonest.
func tiling(size image.Point, margin, workers int) (rows, columns []span) {
	rows, columns = spans(size.Y, tileSide, margin), spans(size.X, tileSide, margin)
	if workers == 1 {
		return rows, columns
	}
	cost := func(rows, columns []span) int {
		rounds, row, column := (len(rows)*len(columns)+workers-1)/workers, rows[len(rows)-1], columns[len(columns)-1]
		return rounds * (row.to - row.from) * (column.to - column.from) // The last tile is a largest one.
	}
	const step = 2 * linemap.Multiple
	for height := tileSide; height >= 3*margin; height -= step {
		for width := tileSide; width >= 3*margin; width -= step {
			if r, c := spans(size.Y, height, margin), spans(size.X, width, margin); cost(r, c) < cost(rows, columns) {
				rows, columns = r, c
			}
		}
	}
	return rows, columns
}

// runRound gives each worker one of the tiles, and returns their maps, which are
// valid until the next call.
func (s *Session) runRound(ctx context.Context, job *Job, tiles []Tile, starting func()) ([]nn.Tensor, error) {
	input := func(t Tile) nn.Tensor {
		in := s.Input(s.contract.input(t.Seen.Dy(), t.Seen.Dx()))
		job.Levels.Render(in, job.Picture, t.Seen.Min)
		return in
	}
	waits := make([]func() (nn.Tensor, error), len(tiles))
	for i, tile := range tiles[1:] {
		waits[1+i] = s.remotes[i](input(tile))
	}
	own := input(tiles[0])
	waits[0] = func() (nn.Tensor, error) { return s.Run(ctx, own) }
	starting()

	outs := make([]nn.Tensor, len(tiles))
	var failure error
	for i, wait := range waits { // all of them, or a late answer would pass for the next tile's
		out, err := wait()
		if err == nil {
			err = s.contract.Check(s.contract.input(tiles[i].Seen.Dy(), tiles[i].Seen.Dx()), out.Shape)
		}
		if outs[i] = out; failure == nil {
			failure = err
		}
	}
	return outs, failure
}
