package maskrcnn

import (
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/detect/internal/level"
	"github.com/mistara-dev/mistara/core/internal/maps/band"
)

// These were tuned for cBAD F on training pages. Lengths are in line heights.
const (
	// A mask is split if it is tooTall times the usual height, and has a valley
	// that is at most this share of the lower of the peaks beside it.
	tooTall, valleyDepth = 1.3, 0.4
	// Pieces are joined over widestGap if a neighbouring line passes it, and over narrowGap anyway.
	widestGap, narrowGap = 3.0, 0.3
	// A line is at least so long and so sure.
	minLength, minStrength = 0.7, 0.6
)

// refine is section 4.4, "MRCNN+": it splits masks that hold two lines, and
// joins those that are pieces of one. Then it drops what is left of little weight.
func refine(bands []*band.Band, v *level.View, layout string) []*band.Band {
	if layout != "free" {
		usual := band.UsualHeight(bands)
		for _, b := range bands {
			if b.Height() > tooTall*usual {
				if lower := split(b, v); lower != nil {
					bands = append(bands, lower)
				}
			}
		}
	}
	switch layout {
	case "blocks":
		bands = band.Join(bands, widestGap, func(g band.Gap) bool { return g.Width() < narrowGap || g.Spanned })
	case "column":
		bands = band.Join(bands, math.Inf(1), func(band.Gap) bool { return true })
	}
	return slices.DeleteFunc(bands, func(b *band.Band) bool {
		return b.Length() < minLength*b.Height() || b.Mean().Strength < minStrength
	})
}

// split cuts b at the valley of its horizontal profile, and returns the part
// below. A heading is tall too, and has no valley.
func split(b *band.Band, v *level.View) *band.Band {
	const bins = 24
	var ink [bins]float64
	for i, c := range b.Columns {
		for k := range ink {
			p := image.Pt((b.First+i)*band.Pitch, int(c.Top+c.Height()*(float64(k)+0.5)/bins))
			if p.In(v.Rect) {
				ink[k] += max(0, float64(v.Levels.Paper)-float64(v.GrayAt(p.X, p.Y).Y))
			}
		}
	}
	valley := bins/3 + slices.Index(ink[bins/3:2*bins/3], slices.Min(ink[bins/3:2*bins/3]))
	if ink[valley] >= valleyDepth*min(slices.Max(ink[:valley]), slices.Max(ink[valley:])) {
		return nil
	}
	lower := &band.Band{First: b.First, Columns: slices.Clone(b.Columns)}
	for i, c := range b.Columns {
		cut := c.Top + c.Height()*(float64(valley)+0.5)/bins
		b.Columns[i].Bottom, lower.Columns[i].Top = cut, cut
	}
	return lower
}
