package fcn

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// A hill is a logit that falls by one with each pixel from its middle.
type hill struct {
	zone   string
	middle geom.Point
	peak   float64
}

// zonesOf returns the zones without lines in maps of some hills, beside one line that starts at (30, 20).
func zonesOf(hills ...hill) []detect.Zone {
	const spacing = 4
	names := []string{page.MainZone, page.DropCapitalZone, page.StampZone, page.GraphicZone}
	z := &zoneMaps{classMaps: newClassMaps(image.Pt(100, 100), 1+len(names)), names: names, toPage: identity(), spacing: spacing}
	for i := range z.X * z.Y {
		logits := []float32{-9, -9, -9, -9, -9}
		for _, h := range hills {
			for k, name := range names {
				if name == h.zone {
					logits[1+k] = max(logits[1+k], float32(h.peak-h.middle.Dist(geom.Pt(float64(i%z.X)+0.5, float64(i/z.X)+0.5))))
				}
			}
		}
		z.set(i, logits)
	}
	result := &detect.Result{Guides: []detect.Guide{{BlobLine: geom.Polyline{{X: 30, Y: 20}, {X: 90, Y: 20}}, Spacing: spacing}}}
	z.assign(result, [][]float64{{0, 1, 0, 0, 0}})
	return result.Zones[1:]
}

func TestZonesWithoutLines(t *testing.T) {
	atLine, apart := geom.Pt(25, 20), geom.Pt(60, 70)
	for name, c := range map[string]struct {
		hills []hill
		want  []string
	}{
		"an initial":                       {[]hill{{page.DropCapitalZone, atLine, 6}, {page.StampZone, atLine, 5}}, []string{page.DropCapitalZone}},
		"a stamp that looks like one":      {[]hill{{page.DropCapitalZone, apart, 6}, {page.StampZone, apart, 5}}, []string{page.StampZone}},
		"a picture like a stamp":           {[]hill{{page.GraphicZone, apart, 9}, {page.StampZone, apart, 5}}, []string{page.GraphicZone}},
		"a speck like a picture":           {[]hill{{page.GraphicZone, apart, 5}}, nil},
		"two pictures whose halos overlap": {[]hill{{page.GraphicZone, apart, 8}, {page.GraphicZone, geom.Pt(75, 70), 8}}, []string{page.GraphicZone, page.GraphicZone}},
		"a speck like a stamp":             {[]hill{{page.StampZone, apart, 3.5}}, nil},
	} {
		zones := zonesOf(c.hills...)
		if len(zones) != len(c.want) {
			t.Errorf("%s: %+v", name, zones)
			continue
		}
		for i, zone := range zones {
			box, edge := geom.Bounds(zone.Polygon), maxCoreLogit
			if zone.Type == page.StampZone { // It keeps its halo.
				edge = zoneLogit
			}
			own := c.hills[slices.IndexFunc(c.hills, func(h hill) bool { return h.zone == c.want[i] })]
			if zone.Type != c.want[i] || math.Abs(box.Max.X-box.Min.X-2*(own.peak-edge)) > 1.5 {
				t.Errorf("%s: a %s in %v", name, zone.Type, box)
			}
		}
	}
}
