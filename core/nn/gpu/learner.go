package gpu

import (
	"context"
	"fmt"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/gpu/internal/device"
)

// A Learner is an nn.Learner on a GPU. Parameters stay on the device until
// Sync, so an error of the device loses the steps since then.
type Learner struct {
	trainingMachine
	heads int
	form  batchForm // of the batch that the loaded program takes
	step  *trainingProgram
	loss  float64 // the last that was read
}

type batchForm struct {
	input, output nn.Shape
	packed        bool
}

// NewLearner opens the fastest adapter and prepares g for training on it.
// heads has an entry for each output channel.
func NewLearner(g *nn.Graph, heads []nn.Head, opts Options) (*Learner, error) {
	l := &Learner{heads: len(heads)}
	if err := l.openForTraining(g, opts); err != nil {
		return nil, err
	}
	packed := make([]float32, 16*ceilDiv(len(heads), 4)) // as Head in loss.wgsl
	for c, head := range heads {
		at := 16*(c/4) + c%4
		packed[at], packed[at+4], packed[at+8], packed[at+12] = float32(flag(head.Logistic)), head.Dice, head.Weight, head.Positives
	}
	l.fill(headsBuffer, device.Bytes(packed))
	return l, nil
}

// Step implements nn.Learner.
func (l *Learner) Step(batch nn.Batch, o nn.AdamW) (float64, error) {
	if batch.Target.Shape != batch.Weight.Shape {
		return 0, fmt.Errorf("targets of %v do not fit weights of %v", batch.Target.Shape, batch.Weight.Shape)
	}
	bytes := func(t nn.Tensor) []byte { return device.Bytes(t.Data[:t.Len()]) }
	if err := l.upload(batchForm{batch.Input.Shape, batch.Target.Shape, false}, o, bytes(batch.Input), bytes(batch.Target), bytes(batch.Weight)); err != nil {
		return 0, err
	}
	return l.learn()
}

// StepPacked is Step for a packed batch. Unless wait is set, it may return while
// the device is still at work, and then gives the last loss that it waited for.
func (l *Learner) StepPacked(batch nn.PackedBatch, o nn.AdamW, wait bool) (float64, error) {
	words := func(bytes []int8) []byte { return device.Bytes(append(bytes, make([]int8, -len(bytes)&3)...)) }
	form := batchForm{batch.Input.Shape, batch.Output, true}
	if err := l.upload(form, o, device.Bytes(batch.Input.Data), words(batch.Target), words(batch.Weight)); err != nil {
		return 0, err
	}
	queue, ok := l.device.(device.Queue)
	if wait || !ok || l.loss == 0 {
		return l.learn()
	}
	first := 0
	for _, end := range l.ends {
		queue.Submit(first, end)
		first = end
	}
	return l.loss, nil
}

// upload sends a batch's input, targets and weights, and the optimiser's settings.
func (l *Learner) upload(form batchForm, o nn.AdamW, arrays ...[]byte) error {
	if l.step == nil || form != l.form {
		if err := l.prepare(form); err != nil {
			return err
		}
	}
	for i, data := range arrays {
		l.device.Write(l.step.uploads[i].buffer, data)
	}
	l.setOptimiser(o)
	return nil
}

// learn runs the step that was uploaded, and waits for its loss.
func (l *Learner) learn() (float64, error) {
	losses := make([]float32, l.heads)
	if err := l.run(context.Background(), l.step.result, losses); err != nil {
		return 0, err
	}
	l.loss = 0
	for _, loss := range losses {
		l.loss += float64(loss)
	}
	return l.loss, nil
}

func (l *Learner) prepare(form batchForm) error {
	s, err := newTrainingProgram(l.graph, form.input, l.layout)
	if err != nil {
		return err
	}
	out := s.shapes[len(s.shapes)-1]
	if out != form.output || out.C != l.heads {
		return fmt.Errorf("an output of %v does not fit targets of %v and %d heads", out, form.output, l.heads)
	}
	upload := s.upload
	if form.packed {
		upload = s.uploadPacked
	}
	_, input := s.upload(form.input)
	_, truth := upload(out)
	_, weight := upload(out)
	values := s.forward(input, s.operate)
	s.result = s.loss(values[len(values)-1], truth, weight)
	s.backward(values)
	s.update()
	if err := l.load(s.program); err != nil {
		return err
	}
	l.form, l.step = form, s
	return nil
}
