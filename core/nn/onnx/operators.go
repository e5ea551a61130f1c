package onnx

// An operator lowers the node at hand, and returns its outputs.
type operator func(*lowering) []value

// operatorFor returns nil for an operator that is not supported.
func operatorFor(name string) operator {
	if name == "Split" {
		return (*lowering).split
	}
	single := structural(name)
	if f := unary(name); f != nil {
		single = func(l *lowering) value { return l.mapped(l.in(0), f(l)) }
	} else if f := binaryFunction(name); f != nil {
		single = func(l *lowering) value { return l.arithmetic(f) }
	}
	if single == nil {
		return nil
	}
	return func(l *lowering) []value { return []value{single(l)} }
}

func structural(name string) func(*lowering) value {
	switch name {
	case "Conv":
		return (*lowering).conv
	case "ConvTranspose":
		return (*lowering).convTranspose
	case "BatchNormalization":
		return (*lowering).batchNorm
	case "InstanceNormalization", "GroupNormalization":
		return (*lowering).groupNorm
	case "LayerNormalization":
		return (*lowering).layerNorm
	case "MatMul":
		return (*lowering).matMul
	case "Gemm":
		return (*lowering).gemm
	case "Softmax", "LogSoftmax":
		return (*lowering).softmax
	case "MaxPool", "AveragePool":
		return (*lowering).pool
	case "GlobalMaxPool", "GlobalAveragePool":
		return (*lowering).globalPool
	case "ReduceMean", "ReduceSum", "ReduceMax", "ReduceMin", "ReduceProd", "ReduceL1", "ReduceL2", "ReduceSumSquare":
		return (*lowering).reduce
	case "Resize", "Upsample":
		return (*lowering).resize
	case "Relu", "LeakyRelu":
		return (*lowering).relu
	case "Concat":
		return (*lowering).concat
	case "Pad":
		return (*lowering).pad
	case "Slice":
		return (*lowering).slice
	case "Gather":
		return (*lowering).gather
	case "Reshape":
		return (*lowering).reshape
	case "Flatten":
		return (*lowering).flatten
	case "Squeeze":
		return (*lowering).squeeze
	case "Unsqueeze":
		return (*lowering).unsqueeze
	case "Transpose":
		return (*lowering).transpose
	case "DepthToSpace":
		return (*lowering).depthToSpace
	case "Expand":
		return (*lowering).expand
	case "Identity", "Dropout":
		return (*lowering).identity
	case "Cast", "CastLike":
		return (*lowering).cast
	case "DequantizeLinear":
		return (*lowering).dequantise
	case "Shape":
		return (*lowering).shape
	case "Size":
		return (*lowering).size
	case "Constant":
		return (*lowering).literal
	case "ConstantOfShape":
		return (*lowering).constantOfShape
	case "Range":
		return (*lowering).progression
	case "Where":
		return (*lowering).where
	}
	return nil
}
