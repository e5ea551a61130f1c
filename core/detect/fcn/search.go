package fcn

import (
	"context"
	"image"
	"math"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/internal/pixels/ycc"
)

const (
	// firstSide is the long side of the first view of a model without a page network, in pixels.
	firstSide = 640
	// maxViews bounds the search for the right scale and angle. One more may turn the page back.
	maxViews = 4
	// A view will do if its scale is within so many octaves of the best, and
	// its angle within so many radians.
	scaleSlack = 0.3
	angleSlack = 0.2
	// A page stays upside down only if it then looks clearly upright, or far more so than before.
	// Few pages are upside down, and a script that hangs from its line looks a little as if it were.
	clearlyUpright = 0.8
	minUprightGain = 1.1
	// Print looks much the same either way up. Level lines that look less upright than
	// doubtfullyUpright are tried upside down too, and stay so if they are then surely upright.
	doubtfullyUpright = 0.65
	surelyUpright     = 0.95
)

// A search seeks the view that suits a page's writing.
type search struct {
	*session
	picture  ycc.Image // with dark ink
	hints    detect.Hints
	whole    *overview // nil without a page network
	negative bool      // picture is the negative of the one given
	// inverted is the writing of a view in which it may be upside down, or zero.
	// The next view is the other way up, and after that the way up is settled.
	inverted textGeometry
	settled  bool
}

// run returns that view, and the line network's maps of it.
func (s *search) run(ctx context.Context, progress func(done float64)) (view, maps, error) {
	const firstShare = 0.2 // of the time, for the first view
	size, angle := s.picture.Rect.Size(), 0.0
	if s.hints.Angle != nil {
		angle = *s.hints.Angle
	}
	v, count, from := newView(size, firstSide/float64(max(size.X, size.Y)), angle), 1, 0.0
	if s.spec.Page != nil {
		if err := s.survey(ctx, angle); err != nil {
			return v, maps{}, err
		}
		v, count, from = s.better(s.whole.view, s.whole.text, 1), 2, firstShare
	}
	for ; ; count++ {
		// How many views there will be is not known, so later ones share what is left.
		to := from + (1-from)*0.8
		if count == 1 {
			to = firstShare
		}
		m, err := s.predict(ctx, v.render(s.picture, s.whole, s.threads), func(done float64) { progress(from + (to-from)*done) })
		if err != nil {
			return v, m, err
		}
		next := s.better(v, m.text, count)
		if count >= maxViews && !upsideDown(next.angle-v.angle) || count > maxViews || count > 1 && v.near(next) {
			return v, m, nil
		}
		v, from = next, to
	}
}

// survey makes the overview, of the picture's negative if its ink is light.
func (s *search) survey(ctx context.Context, angle float64) (err error) {
	if s.whole, err = s.firstOverview(ctx, s.picture, angle); err == nil && s.whole.negative(s.picture.Gray) {
		s.picture, s.negative = s.picture.Invert(), true
		s.whole, err = s.firstOverview(ctx, s.picture, angle)
	}
	return err
}

func (v view) near(w view) bool {
	return math.Abs(math.Log2(w.scale/v.scale)) < scaleSlack && math.Abs(math.Remainder(w.angle-v.angle, 2*math.Pi)) < angleSlack
}

// better returns the view that suits the text seen in v, which was view number count.
func (s *search) better(v view, text textGeometry, count int) view {
	switch size := s.picture.Rect.Size(); {
	case text != textGeometry{} && s.hints.Angle != nil:
		return newView(size, v.scale*s.spec.Spacing/text.spacing, v.angle)
	case text != textGeometry{}:
		return newView(size, v.scale*s.spec.Spacing/text.spacing, math.Remainder(v.angle+s.turn(v, text), 2*math.Pi))
	case count == 1: // a blank leaf, or writing too small for the first view
		return newView(size, max(v.scale, min(1, 2*firstSide/float64(longSide(size)))), v.angle)
	}
	return v
}

// turn returns the angle from v to the view in which its text is upright.
func (s *search) turn(v view, text textGeometry) float64 {
	slant := math.Remainder(text.angle, math.Pi)
	switch {
	case s.settled:
		return slant
	case s.inverted == textGeometry{}:
		if upsideDown(text.angle) {
			s.inverted = text
		} else if text.parallel && upsideDown(text.angle+math.Pi) && text.upright < doubtfullyUpright {
			s.inverted = text
			return text.angle + math.Pi
		}
		return text.angle
	}
	s.settled = true
	enough := surelyUpright
	if upsideDown(s.inverted.angle) {
		enough = clearlyUpright
	}
	if text.upright < enough && text.upright-s.inverted.upright < -minUprightGain*math.Cos(v.angle) {
		return slant + math.Pi
	}
	return slant
}

func longSide(size image.Point) int { return max(size.X, size.Y) }

func upsideDown(angle float64) bool { return math.Cos(angle) < -math.Sqrt2/2 }
