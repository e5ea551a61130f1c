package synth

// A pigment is the share of red, green and blue light that it absorbs.
type pigment [3]float32

var (
	black  = pigment{1, 1, 1}
	blue   = pigment{0.88, 0.7, 0.3}
	green  = pigment{0.75, 0.45, 0.65}
	gold   = pigment{0.25, 0.35, 0.7}
	violet = pigment{0.55, 0.8, 0.35}
	white  = pigment{}
)

// usePigment makes paint use p, and returns the function that restores the pigment before.
func (s *canvas) usePigment(p pigment) (restore func()) {
	before := s.pigment
	s.pigment = p
	return func() { s.pigment = before }
}

// textPigment draws a writing ink: carbon black, iron-gall brown, or now and then blue.
func (s *canvas) textPigment() pigment {
	if s.script.name == Latin && s.chance(0.08) {
		return pick(s.random, []pigment{{0.95, 0.9, 0.55}, violet, {0.6, 0.6, 0.58}})
	}
	browning := float32(s.Float64())
	if s.script.name == Arabic || s.script.name == Chinese {
		browning *= browning * browning
	}
	return pigment{0.96 - 0.36*browning, 0.97 - 0.22*browning, 0.97 - 0.08*browning}
}

// redPigment draws a red, from orange lead to a faded crimson.
func (s *canvas) redPigment() pigment {
	depth := s.between(0.6, 0.95)
	if s.chance(0.3) {
		depth = s.between(0.28, 0.6)
	}
	return pigment{float32(s.between(0.05, 0.4) * depth), float32(depth), float32(depth * s.between(0.75, 1.05))}
}

func (s *canvas) paintPigment() pigment {
	return pick(s.random, []pigment{s.red, s.red, blue, blue, green, gold, black})
}

func (s *canvas) rulingPigment() pigment {
	if !s.wild {
		return black
	}
	return pick(s.random, []pigment{s.red, s.red, black, black, gold, blue})
}
