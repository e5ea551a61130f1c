package network

import (
	"image"
	"testing"
)

func TestTilingSuitsTheLanes(t *testing.T) {
	for _, c := range []struct {
		size                 image.Point
		lanes, rows, columns int
	}{
		{image.Pt(960, 1280), 1, 1, 1},
		{image.Pt(960, 1280), 2, 2, 1},
		{image.Pt(1280, 960), 2, 1, 2},
		{image.Pt(1280, 1280), 4, 2, 2},
		{image.Pt(256, 320), 8, 1, 1}, // all margin
		{image.Pt(1280, 3008), 2, 4, 1},
	} {
		rows, columns := tiling(c.size, c.lanes)
		if len(rows) != c.rows || len(columns) != c.columns {
			t.Errorf("%v on %d lanes: %d×%d tiles, want %d×%d", c.size, c.lanes, len(columns), len(rows), c.columns, c.rows)
		}
	}
}
