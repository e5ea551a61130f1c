package trainer

import (
	"testing"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/models"
)

func TestUnfoldingKeepsTheOutput(t *testing.T) {
	model := must(onnx.Read(models.Default()))
	input := nn.NewTensor(nn.Shape{N: 1, H: 64, W: 96, C: model.Input.C})
	for i := range input.Data {
		input.Data[i] = 1 - float32(examples()[0].picture.GrayAt(100+i/input.C%96, 100+i/input.C/96).Y)/255
	}
	folded := must(model.Graph(input.Shape))
	again := must(nn.Fold(must(unfold(t.Context(), folded, input, 1))))
	want, got := must(must(cpu.NewRunner(folded, 1)).Run(t.Context(), input)), must(must(cpu.NewRunner(again, 1)).Run(t.Context(), input))
	for i, v := range want.Data {
		if d := got.Data[i] - v; !(d*d < 1e-5) {
			t.Fatalf("output %d is %v, and was %v", i, got.Data[i], v)
		}
	}
}
