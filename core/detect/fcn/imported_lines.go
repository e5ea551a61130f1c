package fcn

import (
	"image"
	"math"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/raster"
)

// spacingSide is the long side of the picture in which lineSpacing measures, in pixels.
const spacingSide = 1024

// lineSpacing returns the distance between the level lines of a page: the first
// strong peak in the autocorrelation, down the page, of how busy its rows are.
// Narrow strips let the lines slant.
func lineSpacing(picture *image.Gray) float64 {
	const (
		side, strip = spacingSide, 48 // pixels
		usualLines  = 40              // to the long side, assumed where there is no rhythm
	)
	size := picture.Rect.Size()
	scale := side / float64(max(size.X, size.Y))
	small := raster.Resize(picture, max(1, int(scale*float64(size.X))), max(1, int(scale*float64(size.Y))))
	height := small.Rect.Dy()
	sums, busy := make([]float64, height/3), make([]float64, height)
	for x := 0; x+strip < small.Rect.Dx(); x += strip {
		mean := 0.0
		for y := range busy {
			// Strokes change along a row, while rules and the page's edges do not.
			changes, row := 0, small.Pix[small.PixOffset(x, y):][:strip+1]
			for i, grey := range row[1:] {
				changes += int(max(grey, row[i]) - min(grey, row[i]))
			}
			busy[y] = math.Sqrt(float64(changes))
			mean += busy[y] / float64(height)
		}
		for lag := range sums {
			for y, b := range busy[lag:] {
				sums[lag] += (b - mean) * (busy[y] - mean)
			}
		}
	}
	// A peak's strength is its rise above the lowest point before it.
	rises, lowest := make([]float64, len(sums)), math.Inf(1)
	for lag := 3; lag < len(sums)-1; lag++ {
		if lowest = min(lowest, sums[lag]); sums[lag] > sums[lag-1] && sums[lag] >= sums[lag+1] {
			rises[lag] = sums[lag] - lowest
		}
	}
	if len(rises) > 0 && slices.Max(rises) > 0.02*sums[0] {
		strong := slices.Max(rises) / 2
		return float64(slices.IndexFunc(rises, func(r float64) bool { return r >= strong })) / scale
	}
	return side / scale / usualLines
}

// A band is a line in a map of chances.
type band struct {
	course geom.Polyline
	chance float64
}

// Lengths are in line spacings.
const (
	bandStep  = 0.125 // between the columns that are looked at
	bandSway  = 0.25  // how far a band's middle may move from one to the next
	bandGap   = 0.75  // how long it may be absent
	bandLeast = 0.75  // the shortest line
)

// bands follows the middles of the marked stretches from column to column. So a
// mark may be a thin line or as tall as the letters.
func bands(chances *image.Gray, spacing float64) []band {
	var all []band
	var open []int // those of all that may still go on
	end := func(i int) geom.Point { return all[i].course[len(all[i].course)-1] }
	for x := 0; x < chances.Rect.Dx(); x += max(1, int(bandStep*spacing)) {
		open = slices.DeleteFunc(open, func(i int) bool { return float64(x)-end(i).X > bandGap*spacing })
		for _, p := range middles(chances, x, spacing) {
			best, least := -1, bandSway*spacing
			for _, i := range open {
				if d := math.Abs(end(i).Y - p.Y); end(i).X < p.X && d < least {
					best, least = i, d
				}
			}
			if best < 0 {
				best, open, all = len(all), append(open, len(all)), append(all, band{})
			}
			all[best].course = append(all[best].course, p)
			all[best].chance += float64(chances.GrayAt(x, int(p.Y)).Y) / 255
		}
	}
	all = slices.DeleteFunc(all, func(b band) bool { return float64(len(b.course))*bandStep < bandLeast })
	for i, b := range all {
		all[i] = band{smooth(b.course, int(0.5/bandStep)).Simplify(0.04 * spacing), b.chance / float64(len(b.course))}
	}
	return all
}

// middles returns the middle of each marked stretch of a column. One that is
// tall enough for several lines that touch is shared out among them.
func middles(chances *image.Gray, x int, spacing float64) (points []geom.Point) {
	top := 0
	for y := range chances.Rect.Dy() + 1 {
		if chances.GrayAt(x, y).Y >= 128 {
			continue
		}
		if height := float64(y - top); height > 0 {
			lines := math.Ceil(height/spacing - 0.2)
			for k := range max(1, int(lines)) {
				points = append(points, geom.Pt(float64(x)+0.5, float64(top)+height*(float64(k)+0.5)/max(1, lines)))
			}
		}
		top = y + 1
	}
	return points
}
