package network

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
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
	const step = 2 * linemap.Multiple
	best := math.MaxInt
	for height := maxTileSide; height >= 3*margin; height -= step {
		r := spans(size.Y, height, margin)
		for width := maxTileSide; width >= 3*margin; width -= step {
			c := spans(size.X, width, margin)
			row, column := r[len(r)-1], c[len(c)-1] // The last tile is a largest one.
			pixels, rounds := (row.to-row.from)*(column.to-column.from), (len(r)*len(c)+workers-1)/workers
			if pixels <= maxTilePixels && rounds*pixels < best {
				rows, columns, best = r, c, rounds*pixels
			}
		}
	}
	return rows, columns
}

// runRound gives each worker one of the tiles, and returns their maps, which are
// valid until the next call.
func (s *Session) runRound(ctx context.Context, job *Job, tiles []Tile, starting func()) ([]nn.Tensor, error) {
	run, check := s.Run, s.network.check
	if job.Branch {
		run, check = s.runBranch, s.network.checkBranch
	}
	waits, shapes := make([]func() (nn.Tensor, error), len(tiles)), make([]nn.Shape, len(tiles))
	for i, tile := range slices.Backward(tiles) { // the first is rendered last, and runs here
		input := job.Render(tile)
		if shapes[i] = input.Shape; i > 0 {
			waits[i] = s.remotes[i-1](input)
		} else {
			waits[i] = func() (nn.Tensor, error) { return run(ctx, input) }
		}
	}
	starting()

	outs := make([]nn.Tensor, len(tiles))
	var failure error
	for i, wait := range waits { // all of them, or a late answer would pass for the next tile's
		out, err := wait()
		if err == nil {
			err = check(shapes[i], out.Shape)
		}
		if outs[i] = out; failure == nil {
			failure = err
		}
	}
	return outs, failure
}
