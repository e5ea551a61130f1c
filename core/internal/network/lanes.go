package network

import (
	"context"
	"image"
	"strings"

	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn"
)

// lanes returns how many tiles can run at once: one here, and one in each
// further Worker of a browser. A GPU would only wait for those.
func (s *Session) lanes() int {
	if len(s.remotes) == 0 || !strings.HasPrefix(s.Device(), "CPU") {
		return 1
	}
	return 1 + len(s.remotes)
}

// tiling cuts size into the tiles that so many lanes finish soonest.
func tiling(size image.Point, lanes int) (rows, columns []span) {
	rows, columns = spans(size.Y, tileSide), spans(size.X, tileSide)
	if lanes == 1 {
		return rows, columns
	}
	cost := func(rows, columns []span) int {
		rounds, row, column := (len(rows)*len(columns)+lanes-1)/lanes, rows[len(rows)-1], columns[len(columns)-1]
		return rounds * (row.to - row.from) * (column.to - column.from) // The last tile is a largest one.
	}
	const least, step = 3 * tileMargin, 2 * linemap.Multiple
	for height := tileSide; height >= least; height -= step {
		for width := tileSide; width >= least; width -= step {
			if r, c := spans(size.Y, height), spans(size.X, width); cost(r, c) < cost(rows, columns) {
				rows, columns = r, c
			}
		}
	}
	return rows, columns
}

// runTiles gives each lane one of the tiles, and returns their maps, which are
// valid until the next call.
func (s *Session) runTiles(ctx context.Context, r rendering, tiles []image.Rectangle, starting func()) ([]nn.Tensor, error) {
	waits := make([]func() (nn.Tensor, error), len(tiles))
	for i, tile := range tiles[1:] {
		waits[1+i] = s.remotes[i](s.cut(r, tile))
	}
	own := s.cut(r, tiles[0])
	waits[0] = func() (nn.Tensor, error) { return s.Run(ctx, own) }
	starting()

	outs := make([]nn.Tensor, len(tiles))
	var failure error
	for i, wait := range waits { // all of them, or a late answer would pass for the next tile's
		out, err := wait()
		if err == nil {
			err = s.contract.Check(nn.Shape{N: 1, H: tiles[i].Dy(), W: tiles[i].Dx(), C: 1}, out.Shape)
		}
		if outs[i] = out; failure == nil {
			failure = err
		}
	}
	return outs, failure
}
