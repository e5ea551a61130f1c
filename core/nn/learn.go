package nn

// A Param is an array that training changes.
type Param struct {
	Value  []float32
	Decays bool // weight decay applies
	// Momentum and SecondMoment are the optimiser's moving averages of the
	// gradient and of its square. They are nil before the first step.
	Momentum, SecondMoment []float32
	// Energy is the same array as SecondMoment, once a learner has the parameter.
	//
	// Deprecated: Use SecondMoment.
	Energy []float32

	shared []float32 // what both named last, which tells which one a program has set since
}

// PrepareMoments is for learners to call first. It starts the moving averages at zero, unless p has some.
func (p *Param) PrepareMoments() {
	switch {
	case p.Momentum == nil:
		p.Momentum, p.SecondMoment = make([]float32, len(p.Value)), make([]float32, len(p.Value))
	case len(p.Energy) > 0 && (len(p.shared) == 0 || &p.Energy[0] != &p.shared[0]):
		p.SecondMoment = p.Energy
	}
	p.Energy, p.shared = p.SecondMoment, p.SecondMoment
}

// A Head says how one output channel is compared with its target t under the
// weights w. Sums run over the whole batch.
type Head struct {
	// Logistic marks a channel that is the logit of a probability p. Its loss
	// is cross-entropy plus Dice,
	//
	//	Σ w·H(t, p) / (Σ w + 1)  +  Dice · (1 − (2 Σ w·p·t + 1) / (Σ w·(p² + t²) + 1)).
	//
	// Any other channel y has Σ w·huber(y − t) / (Σ w + 1), where huber(d) is
	// d²/(2·HuberKnee) within the knee and |d| − HuberKnee/2 beyond it.
	Logistic bool
	Dice     float32
	Weight   float32 // of this head in the total
	// Positives helps a rare class, whose Dice term has next to no slope while p is
	// small. It adds Positives · w·t·(p − 1) / (Σ w·(p² + t²) + 1) to the gradient of a
	// logit: that of the mean cross-entropy of the class's own pixels. The loss leaves it out.
	// A batch without the class then has no gradient of Dice, which would hold all p near 0.
	Positives float32
}

// HuberKnee is the error at which a regression loss turns from square to linear.
const HuberKnee = 0.25

// A Batch is one step's examples. Target and Weight have the output's shape.
type Batch struct{ Input, Target, Weight Tensor }

// AdamW holds the settings of one optimiser step (Loshchilov and Hutter 2019).
type AdamW struct {
	Step         int // counted from 1, for the correction of the averages' bias
	Rate, Decay  float32
	Beta1, Beta2 float32
	Epsilon      float32
}

// A Learner trains a graph on some device. It serves one goroutine at a time.
type Learner interface {
	// Step runs one batch forward and backward, updates the weights, and
	// returns the loss from before the update.
	Step(batch Batch, optimiser AdamW) (loss float64, err error)
	// Sync makes the graph's parameters and moving averages current.
	Sync() error
	Close() error
}
