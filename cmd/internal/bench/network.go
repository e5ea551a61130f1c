package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/models"
)

// startPython starts a script of the folder peers, with a file that holds data.
func startPython(ctx context.Context, ws *workspace, script string, data []byte, args ...string) (*peer, error) {
	source, err := ws.source(script)
	if err != nil {
		return nil, err
	}
	file, err := ws.write(script+".data", data)
	if err != nil {
		return nil, err
	}
	python := filepath.Join(cmp.Or(os.Getenv("MISTARA_PEERS"), ".cache/peers"), "bin", "python")
	p, err := startPeer(ctx, python, append([]string{source, file}, args...)...)
	if err != nil {
		return nil, fmt.Errorf("%w; make bench installs the peers", err)
	}
	return p, nil
}

// pattern fills a tensor with numbers from 0 to 1 that the scripts can make too.
func pattern(s nn.Shape, step int) nn.Tensor {
	t := nn.NewTensor(s)
	for i := range t.Data {
		t.Data[i] = float32(i*step%251) / 250
	}
	return t
}

// defaultGraph returns the default model's line network, and sets the channels of input to its own.
func defaultGraph(input *nn.Shape) (*nn.Graph, error) {
	model, err := onnx.Read(models.Default())
	if err != nil {
		return nil, err
	}
	input.C = model.Input.C
	return model.Graph(*input)
}

// lineNetwork returns that network alone as an ONNX file with float weights, so that
// a peer spends no time on unpacking them.
func lineNetwork() (file []byte, channels int, _ error) {
	input := nn.Shape{N: 1, H: 256, W: 256}
	g, err := defaultGraph(&input)
	if err == nil {
		file, err = onnx.Write(g, onnx.WriteOptions{})
	}
	return file, input.C, err
}

// agree makes sure that both sides have done the same work.
func agree(ours float64, p *peer, tolerance float64) error {
	if !(math.Abs(ours-p.check) <= tolerance*math.Abs(ours)) {
		return fmt.Errorf("our result is %v and that of %s %v", ours, p.name, p.check)
	}
	return nil
}

// networkRow runs the shipped network on about a page.
func networkRow(ctx context.Context, ws *workspace) ([]figure, error) {
	input := nn.Shape{N: 1, H: 1280, W: 960}
	g, err := defaultGraph(&input)
	if err != nil {
		return nil, err
	}
	model, _, err := lineNetwork()
	if err != nil {
		return nil, err
	}
	x := pattern(input, 97)
	runner, err := cpu.NewRunner(g, 1)
	if err != nil {
		return nil, err
	}
	p, err := startPython(ctx, ws, "network.py", model, strconv.Itoa(x.H), strconv.Itoa(x.W), strconv.Itoa(x.C))
	if err != nil {
		return nil, err
	}
	defer p.close()

	var y nn.Tensor
	took, err := interleave(1+15, inProcess(func() (err error) {
		y, err = runner.Run(ctx, x)
		return err
	}), p.round)
	if err != nil {
		return nil, err
	}
	mean := 0.0
	for _, v := range y.Data {
		mean += math.Abs(float64(v)) / float64(len(y.Data))
	}
	if err := agree(mean, p, 1e-4); err != nil {
		return nil, err
	}
	work := fmt.Sprintf("the network on %d×%d, one thread, %s", x.W, x.H, cpu.Instructions())
	return []figure{{work: work, peer: p.name, timings: took.warm(), minSpeed: 1.5}}, nil
}

// trainingRow takes steps with the shipped network as the trainer has it: with
// batch normalisation before each clamp, its loss, and AdamW.
func trainingRow(ctx context.Context, ws *workspace) ([]figure, error) {
	input := nn.Shape{N: 8, H: 256, W: 256}
	folded, err := defaultGraph(&input)
	if err != nil {
		return nil, err
	}
	g, renamed := &nn.Graph{}, []nn.Value{nn.Input}
	for _, node := range folded.Nodes {
		var in []nn.Value
		for _, v := range node.In {
			in = append(in, renamed[v])
		}
		v := g.Add(node.Name, node.Op, in...)
		if c, ok := node.Op.(*nn.Conv); ok && c.Relu {
			c.Relu, c.Bias = false, nil
			v = g.Add(node.Name, nn.NewNormRelu(c.Out), v)
		}
		renamed = append(renamed, v)
	}
	shapes, err := g.Shapes(input)
	if err != nil {
		return nil, err
	}
	output := shapes[len(shapes)-1]
	heads := make([]nn.Head, output.C)
	for c := range heads {
		heads[c] = nn.Head{Logistic: c < 3, Dice: 1, Weight: 1}
	}
	description, err := json.Marshal(map[string]any{"nodes": g.Nodes, "input": input, "output": output})
	if err != nil {
		return nil, err
	}
	p, err := startPython(ctx, ws, "training.py", description)
	if err != nil {
		return nil, err
	}
	defer p.close()
	learner, err := cpu.NewLearner(g, heads, 1)
	if err != nil {
		return nil, err
	}

	batch := nn.Batch{Input: pattern(input, 97), Target: pattern(output, 31), Weight: pattern(output, 57)}
	optimiser := nn.AdamW{Rate: 1e-4, Decay: 0.01, Beta1: 0.9, Beta2: 0.99, Epsilon: 1e-8}
	var loss float64
	took, err := interleave(1+9, inProcess(func() (err error) {
		optimiser.Step++
		loss, err = learner.Step(batch, optimiser)
		return err
	}), p.round)
	if err != nil {
		return nil, err
	}
	if err := agree(loss, p, 0.01); err != nil {
		return nil, err
	}
	return []figure{{work: "a training step on eight 256×256 patches, one thread", peer: p.name, timings: took.warm(), minSpeed: 0.8}}, nil
}
