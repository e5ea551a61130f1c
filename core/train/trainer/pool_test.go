package trainer

import (
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/page"
)

func TestGeneratedZonesAreShownUnlessATypeIsNew(t *testing.T) {
	with := func(class string, auxiliary bool) (c cachedPage) {
		c.zones, c.auxiliary = []zoneLabel{{polygon: geom.Polygon{{}, {X: 9}, {Y: 9}}, class: class}}, auxiliary
		return c
	}
	for own, want := range map[string]bool{page.GraphicZone: true, "Seal": false} {
		p := pool{pages: []cachedPage{with(own, false), with(page.StampZone, true)}, oldZones: 2}
		spec := &linemap.Spec{Zones: []string{page.GraphicZone, page.StampZone}}
		addClasses(spec, p.pages, nil, nil)
		p.indexZones(spec)
		r, shown := rand.New(rand.NewPCG(1, 1)), map[bool]int{}
		for range 100 {
			z, _ := p.drawZone(r, 1)
			shown[z.page.auxiliary]++
		}
		if shown[false] < 30 || shown[true] > 0 != want {
			t.Errorf("beside a %s, %d of 100 zones are generated ones", own, shown[true])
		}
	}
}
