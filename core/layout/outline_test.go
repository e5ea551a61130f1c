package layout

import (
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

// A note that runs down a margin and on under the text must not take in the text's corner.
func TestAnOutlineFollowsADeepDent(t *testing.T) {
	e := newEnvelope(geom.Rect{Max: geom.Pt(1000, 1000)}, 10)
	for _, box := range []geom.Rect{{Min: geom.Pt(800, 100), Max: geom.Pt(950, 800)}, {Min: geom.Pt(100, 800), Max: geom.Pt(950, 900)}} {
		e.add(box.Corners().Edge(), box)
	}
	ring := e.ring(2, 20)
	if !ring.Simple() || !ring.Contains(geom.Pt(810, 110)) || !ring.Contains(geom.Pt(110, 810)) || ring.Contains(geom.Pt(740, 740)) {
		t.Errorf("the outline is %v", ring)
	}
}
