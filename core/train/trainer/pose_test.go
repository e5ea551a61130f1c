package trainer

import (
	"math/rand/v2"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
)

func TestAPoseMapsBothWays(t *testing.T) {
	const side = 256
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		p, q := randomPose(r, side, geom.Pt(400, 300), 0.8), geom.Pt(side*r.Float64(), side*r.Float64())
		if back, ok := p.toPatch(p.toPage(q)); !ok || back.Dist(q) > 1e-6 {
			t.Fatalf("%+v takes %v back to %v", p, q, back)
		}
	}
}
