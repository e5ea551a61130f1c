package trainer

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/maps/boxmap"
	"github.com/mistara-dev/mistara/core/nn"
)

// newBackbone returns a residual network with a feature pyramid (Lin et al. 2017),
// made from a U-Net: its way down gets a residual block at each level but the
// first, and its way up ends at a quarter of the input's size.
func newBackbone(unet *nn.Graph, input nn.Shape, rng *rand.Rand) (*nn.Graph, error) {
	shapes, err := unet.Shapes(input)
	if err != nil {
		return nil, err
	}
	var ups []int // the nodes that join the way up to the way down
	for i, node := range unet.Nodes {
		if _, up := node.Op.(nn.UpsampleAdd); up && (ups == nil || shapes[ups[len(ups)-1]+1].H < shapes[i+1].H) {
			ups = append(ups, i)
		}
	}
	const narrowing = 2 // nodes before each of those: a convolution and its normalisation
	features := nn.Shape{N: input.N, H: input.H / boxmap.Shrink, W: input.W / boxmap.Shrink, C: boxmap.Features}
	if len(ups) < 2 || ups[0] < narrowing || shapes[ups[len(ups)-1]-narrowing] != features {
		return nil, errors.New("the encoder is not a U-Net like the default model")
	}
	levelEnds := []nn.Value{nn.Value(ups[0] - narrowing)}
	for _, i := range ups[:len(ups)-1] {
		levelEnds = append(levelEnds, unet.Nodes[i].In[1])
	}

	b, renamed := newBuilder(rng), make([]nn.Value, len(shapes))
	for i, node := range unet.Nodes[:ups[len(ups)-1]-narrowing] {
		var in []nn.Value
		for _, v := range node.In {
			in = append(in, renamed[v])
		}
		if renamed[i+1] = b.Add(node.Name, node.Op, in...); slices.Contains(levelEnds, nn.Value(i+1)) {
			renamed[i+1] = b.residual(b.last(), shapes[i+1].C)
		}
	}
	return b.Graph, nil
}

// residual adds a bottleneck block (He et al. 2016). It starts as nearly the
// identity, so that what the layers around it have learnt still holds.
func (b builder) residual(x nn.Value, channels int) nn.Value {
	b.layer("squeeze", x, nn.NewConv(channels, channels/2, 1, 1))
	b.layer("residual", b.last(), nn.NewConv(channels/2, channels/2, 3, 1))
	b.layer("expand", b.last(), nn.NewConv(channels/2, channels, 1, 1))
	b.scaleLast(0.03)
	return b.Add("shortcut", nn.Add{}, x, b.last())
}

// newProposer returns the region proposal network. It looks far along the line,
// since an anchor must learn where its line ends.
func newProposer(rng *rand.Rand) *nn.Graph {
	const step, channels = boxmap.AnchorStep / boxmap.Shrink, 32
	b := newBuilder(rng)
	gather := nn.NewConv(boxmap.Features, channels, 3, 1)
	gather.Kernel[1], gather.Stride[1], gather.Before[1], gather.After[1] = step, step, 0, 0
	b.layer("gather", b.last(), gather)
	for _, dilation := range []int{1, 3} {
		along := nn.NewConv(channels, channels, 3, 1)
		along.Kernel[1], along.Dilation[1], along.Before[1], along.After[1] = 5, dilation, 2*dilation, 2*dilation
		b.layer("along", b.last(), along)
	}
	b.head("anchors", b.last(), nn.NewConv(channels, boxmap.Shapes*boxmap.Outputs, 1, 1))
	return b.Graph
}

// newBoxHead returns two fully connected layers, and then the class and the box.
func newBoxHead(rng *rand.Rand) *nn.Graph {
	const hidden = 96
	b := newBuilder(rng)
	whole := nn.NewConv(boxmap.Features, hidden, 1, 1)
	whole.Kernel = [2]int{boxmap.BoxRows, boxmap.BoxColumns}
	b.layer("whole", b.last(), whole)
	b.layer("hidden", b.last(), nn.NewConv(hidden, hidden, 1, 1))
	b.head("prediction", b.last(), nn.NewConv(hidden, boxmap.Outputs, 1, 1))
	return b.Graph
}

func newMaskHead(rng *rand.Rand) *nn.Graph {
	b := newBuilder(rng)
	b.layer("mask1", b.last(), nn.NewConv(boxmap.Features, 16, 3, 1))
	b.layer("mask2", b.last(), nn.NewConv(16, 16, 3, 1))
	b.layer("mask3", b.last(), nn.NewConv(16, 16, 3, 1))
	b.head("mask", b.Add("up", nn.Upsample{}, b.last()), nn.NewConv(16, 1, 3, 1))
	return b.Graph
}
