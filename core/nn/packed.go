package nn

// A PackedBatch is a [Batch] whose targets and weights take one byte each, so
// that there is less to draw and to send to a GPU. Both are in units of
// 1/PackedOne, and are laid out as a tensor of the shape Output.
type PackedBatch struct {
	Input          Tensor
	Output         Shape
	Target, Weight []int8
}

// PackedOne stands for 1 in a PackedBatch, whose numbers thus lie within ±4.
const PackedOne = 32

// NewPackedBatch returns a batch of zeros.
func NewPackedBatch(input, output Shape) PackedBatch {
	return PackedBatch{NewTensor(input), output, make([]int8, output.Len()), make([]int8, output.Len())}
}

// Pack returns the nearest number that a PackedBatch can hold.
func Pack(v float64) int8 { return int8(int(min(255, max(0, v*PackedOne+128.5))) - 128) }

// Unpack makes b hold the same examples as p. It shares p's input, and reuses b's other memory.
func (p PackedBatch) Unpack(b *Batch) {
	b.Input = p.Input
	if b.Target.Shape != p.Output {
		b.Target, b.Weight = NewTensor(p.Output), NewTensor(p.Output)
	}
	for i, t := range p.Target {
		b.Target.Data[i], b.Weight.Data[i] = float32(t)/PackedOne, float32(p.Weight[i])/PackedOne
	}
}
