package nn

import (
	"fmt"
	"math"
	"slices"
)

// Fold returns a copy of g for inference, in which each NormRelu is merged
// into the convolution that feeds it, and that feeds nothing else.
func Fold(g *Graph) (*Graph, error) {
	folded := &Graph{}
	renamed := make([]Value, len(g.Nodes)+1)
	for i, node := range g.Nodes {
		in := make([]Value, len(node.In))
		for k, v := range node.In {
			in[k] = renamed[v]
		}
		switch op := node.Op.(type) {
		case *NormRelu:
			var conv *Conv
			if in[0] != Input {
				conv, _ = folded.Nodes[in[0]-1].Op.(*Conv)
			}
			if conv == nil || conv.Relu {
				return nil, fmt.Errorf("node %q does not follow a convolution", node.Name)
			}
			conv.absorb(op)
			renamed[i+1] = in[0]
		case *Conv:
			renamed[i+1] = folded.Add(node.Name, op.clone(), in...)
		default:
			renamed[i+1] = folded.Add(node.Name, op, in...)
		}
	}
	return folded, nil
}

// clone returns a copy of c that has weights and a bias of its own.
func (c *Conv) clone() *Conv {
	d := *c
	d.Weights = &Param{Value: slices.Clone(c.Weights.Value), Decays: true}
	d.Bias = &Param{Value: make([]float32, c.Out)}
	if c.Bias != nil {
		copy(d.Bias.Value, c.Bias.Value)
	}
	return &d
}

func (c *Conv) absorb(n *NormRelu) {
	for o := range c.Out {
		gain := n.Scale.Value[o] / float32(math.Sqrt(float64(n.Variance[o])+NormEpsilon))
		for i := o; i < len(c.Weights.Value); i += c.Out {
			c.Weights.Value[i] *= gain
		}
		c.Bias.Value[o] = (c.Bias.Value[o]-n.Mean[o])*gain + n.Shift.Value[o]
	}
	c.Relu = true
}
