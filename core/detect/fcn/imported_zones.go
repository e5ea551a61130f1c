package fcn

import (
	"image"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/page"
)

// importedZones are the output channels of an imported model that its metadata names as types of zone.
type importedZones struct {
	channels []int
	names    []string
}

// importedZoneCell is the side of a pixel of their maps, in pixels of the view.
const importedZoneCell = 4

// parse reads a list such as "2=MainZone,3=GraphicZone", and reports whether it is one.
func (iz *importedZones) parse(list string) bool {
	for item := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		number, name, _ := strings.Cut(item, "=")
		channel, err := strconv.Atoi(strings.TrimSpace(number))
		if name = strings.TrimSpace(name); err != nil || channel < 0 || name == "" || len(iz.names) == linemap.MaxClasses {
			return false
		}
		iz.channels, iz.names = append(iz.channels, channel), append(iz.names, name)
	}
	iz.channels = slices.Clip(iz.channels)
	return true
}

// newMaps returns nil if there are no zones. A last class takes the lines that lie in none.
func (iz *importedZones) newMaps(v view, spacing float64) *zoneMaps {
	if len(iz.names) == 0 {
		return nil
	}
	names, size := append(slices.Clone(iz.names), page.MainZone), v.size.Add(image.Pt(importedZoneCell-1, importedZoneCell-1)).Div(importedZoneCell)
	return &zoneMaps{classMaps: newClassMaps(size, 1+len(names)), names: names, toPage: v.mapsToPage(importedZoneCell), spacing: spacing / importedZoneCell}
}

// set fills a pixel of z from one of the model's output.
func (iz *importedZones) set(z *zoneMaps, at image.Point, pixel []float32, chance func(pixel []float32, channel int) float64) {
	const unlikely = -1 // No line is known to be a zone's first, or to lie in the last class.
	var memory [linemap.MaxClasses + 2]float32
	logits := append(memory[:0], unlikely)
	for _, channel := range iz.channels {
		p := chance(pixel, channel)
		logits = append(logits, float32(math.Log((p+1e-4)/(1+1e-4-p))))
	}
	z.set(at.Y*z.X+at.X, append(logits, unlikely))
}

// zoneChances returns the chance of each channel of z along each guide.
func zoneChances(z *zoneMaps, guides []detect.Guide) (all [][]float64) {
	for _, g := range guides {
		chances := z.logitsAlong(z.pathOf(g), identity())
		for k, logit := range chances {
			chances[k] = logistic(logit)
		}
		all = append(all, chances)
	}
	return all
}
