package nn

import "testing"

func TestEnergyIsSecondMoment(t *testing.T) {
	p := &Param{Value: []float32{0}}
	for i, set := range []func(v []float32){
		func([]float32) {},
		func(v []float32) { p.Energy = v },
		func(v []float32) { p.SecondMoment = v },
		func(v []float32) { p = &Param{Value: []float32{0}, Momentum: []float32{0}, Energy: v} },
	} {
		set([]float32{float32(i)})
		if p.PrepareMoments(); p.SecondMoment[0] != float32(i) || &p.Energy[0] != &p.SecondMoment[0] {
			t.Errorf("case %d: SecondMoment is %v and Energy %v", i, p.SecondMoment, p.Energy)
		}
	}
}
