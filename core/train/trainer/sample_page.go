package trainer

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
)

// wholePage makes picture n of a batch for the page network.
func (s *sampler) wholePage(r *rand.Rand, batch nn.PackedBatch, n int, spec *linemap.Spec) error {
	c := s.data.drawWhole(r)
	if z, ok := s.data.drawZone(r, 0.55); ok {
		c = z.page
	}
	angle := 0.025 * r.NormFloat64()
	switch u := r.Float64(); {
	case u < 0.15:
		angle += float64(1+r.IntN(3)) * math.Pi / 2
	case u < 0.2:
		angle = between(r, -0.4, 0.4)
	case u < 0.26:
		angle = between(r, -math.Pi, math.Pi)
	}
	p, photograph := pagePose(r, s.side, c.size(), angle)
	fill := c.levels.Fill()
	if chance(r, 0.75) {
		fill = randomGround(r)
	}
	if err := s.view(s.planes[:], c, &p, fill); err != nil {
		return err
	}
	if err := s.weather(r, c, p.zoom*c.spacing, 0.15); err != nil {
		return err
	}
	negative := chance(r, 0.08)
	if negative {
		s.invert()
	}
	s.stretch(photograph, linemap.MinContrast/float32(c.levels.Contrast))
	s.interleave(picture(batch.Input, n))

	paint := newPainter(batch, n, spec, &p)
	paint.paintPage(c, negative, math.Abs(angle) < 0.3)
	for i := range paint.side * paint.side {
		if !image.Pt(i%paint.side, i/paint.side).Mul(spec.Page.Stride).In(photograph) {
			clear(paint.weight[i*paint.channels:][:paint.channels])
		}
	}
	return nil
}

// pagePose shows a page as some photograph might: whole, closely cropped, small
// on its ground, or in part. It also returns that photograph's place in the patch.
func pagePose(r *rand.Rand, side int, size image.Point, angle float64) (pose, image.Rectangle) {
	sin, cos := math.Sincos(angle)
	w, h := float64(size.X), float64(size.Y)
	frame := geom.Pt(w*math.Abs(cos)+h*math.Abs(sin), w*math.Abs(sin)+h*math.Abs(cos))
	shown := geom.Pt(frame.X*between(r, 0.86, 1.06), frame.Y*between(r, 0.86, 1.06))
	switch u := r.Float64(); {
	case u < 0.12:
		k := between(r, 1.1, 3)
		shown = geom.Pt(frame.X*k*between(r, 0.9, 1.4), frame.Y*k)
	case u < 0.16:
		shown.X = frame.X * between(r, 1.2, 2.2)
	case u < 0.24:
		k := between(r, 0.3, 1) * min(frame.X, frame.Y)
		shown = geom.Pt(k*between(r, 0.7, 1), k*between(r, 0.7, 1))
	}
	shift := geom.Pt((shown.X-frame.X)*between(r, -0.5, 0.5), (shown.Y-frame.Y)*between(r, -0.5, 0.5))
	centre := geom.Pt(w/2+cos*shift.X-sin*shift.Y, h/2+sin*shift.X+cos*shift.Y)
	zoom := float64(side) / max(shown.X, shown.Y)
	stretch := math.Exp2(0.12 * r.NormFloat64())
	p := slantedPose(side, centre, zoom, angle, 0, stretch, 0.02*r.NormFloat64())
	if math.Abs(cos) > math.Abs(sin) {
		shown.X /= stretch
	} else {
		shown.Y /= stretch
	}
	margin := image.Pt(max(0, side-int(shown.X*zoom))/4*2, max(0, side-int(shown.Y*zoom))/4*2)
	return p, image.Rectangle{Min: margin, Max: image.Pt(side, side).Sub(margin)}
}

// stretch does to the aged patch what linemap.MeasureWhole does to a page, and clears it beyond the photograph.
func (a *ageing) stretch(photograph image.Rectangle, minContrast float32) {
	for k, plane := range a.aged {
		shift := min(k, 1)
		side, box := a.side>>shift, image.Rectangle{Min: photograph.Min.Div(1 << shift), Max: photograph.Max.Div(1 << shift)}
		step := 7 + 8*k
		some := make([]float32, 1, 2+box.Dx()*box.Dy()/step/4)
		for y := box.Min.Y; y < box.Max.Y; y += 4 {
			for x := box.Min.X + y%step; x < box.Max.X; x += step {
				some = append(some, plane[y*side+x])
			}
		}
		slices.Sort(some)
		zero, gain := some[len(some)/2], float32(1)
		if k == 0 {
			zero = some[len(some)/100]
			gain = 1 / max(minContrast, some[len(some)*995/1000]-zero)
		}
		clear(plane[:box.Min.Y*side])
		clear(plane[box.Max.Y*side:])
		for y := box.Min.Y; y < box.Max.Y; y++ {
			row := plane[y*side:][:side]
			clear(row[:box.Min.X])
			clear(row[box.Max.X:])
			for x := box.Min.X; x < box.Max.X; x++ {
				row[x] = (row[x] - zero) * gain
			}
		}
	}
}
