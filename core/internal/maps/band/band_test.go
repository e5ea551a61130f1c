package band

import (
	"slices"
	"testing"
)

func level(first, end int, top float64) *Band {
	return &Band{first, slices.Repeat([]Column{{top, top + 20, 1}}, end-first)}
}

func TestJoinTellsABreakFromAGutter(t *testing.T) {
	bands := []*Band{
		level(0, 100, 0), level(110, 200, 0),
		level(0, 40, 20), level(50, 70, 21), level(68, 100, 20), level(110, 200, 20),
	}
	var got [][2]int
	for _, b := range Join(bands, 3, func(g Gap) bool { return g.Spanned }) {
		got = append(got, [2]int{b.First, b.End()})
	}
	if want := [][2]int{{0, 100}, {110, 200}, {0, 100}, {110, 200}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
