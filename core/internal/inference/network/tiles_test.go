package network

import (
	"image"
	"testing"
)

func TestTilingSuitsTheWorkers(t *testing.T) {
	for _, c := range []struct {
		size                   image.Point
		workers, rows, columns int
	}{
		{image.Pt(960, 1280), 1, 1, 1},
		{image.Pt(960, 1280), 2, 2, 1},
		{image.Pt(1280, 960), 2, 1, 2},
		{image.Pt(1280, 1280), 4, 2, 2},
		{image.Pt(256, 320), 8, 1, 1}, // all margin
		{image.Pt(1280, 3008), 2, 4, 1},
		{image.Pt(1088, 1216), 1, 1, 1},
		{image.Pt(1888, 1216), 1, 1, 2},
	} {
		rows, columns := tiling(c.size, defaultMargin, c.workers)
		if len(rows) != c.rows || len(columns) != c.columns {
			t.Errorf("%v on %d workers: %d×%d tiles, want %d×%d", c.size, c.workers, len(columns), len(rows), c.columns, c.rows)
		}
	}
}

func TestTilesAreBoundedAndKeepEachPixelOnce(t *testing.T) {
	for _, size := range []image.Point{{32, 32}, {32, 9600}, {1600, 1312}, {2560, 2592}, {8000, 6400}} {
		for _, margin := range []int{32, defaultMargin, 384} {
			kept := 0
			for _, tile := range grid(tiling(size, margin, 1)) {
				if kept += tile.Kept.Dx() * tile.Kept.Dy(); tile.Seen.Dx()*tile.Seen.Dy() > maxTilePixels || !tile.Kept.In(tile.Seen) {
					t.Errorf("%v has the tile %+v", size, tile)
				}
			}
			if kept != size.X*size.Y {
				t.Errorf("%d pixels of %v are kept", kept, size)
			}
		}
	}
}

func TestFixedTilesKeepEachPixelOnce(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {64, 40}, {65, 300}, {500, 113}} {
		kept := 0
		for _, tile := range FixedTiles(size, image.Pt(64, 40)) {
			if kept += tile.Kept.Dx() * tile.Kept.Dy(); tile.Seen.Size() != image.Pt(64, 40) || !tile.Kept.In(tile.Seen) {
				t.Errorf("%v has the tile %+v", size, tile)
			}
		}
		if kept != size.X*size.Y {
			t.Errorf("%d pixels of %v are kept", kept, size)
		}
	}
}
