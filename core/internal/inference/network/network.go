// Package network is what the methods with a model share: it checks an ONNX
// file, keeps a session of it for each page in work, and runs it over a picture
// of any size in tiles.
package network

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mistara-dev/mistara/core/internal/inference/backend"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// Options say where a network runs.
type Options struct {
	Backend string // auto (the default), cpu, gpu or gorgonia
	Threads int    // for one page; 0 means every core
}

// A Contract is what a method wants of its models.
type Contract struct {
	Method   string
	Format   int // the newest version of the method's models
	Shrink   int // input pixels along the side of an output pixel
	Channels int // of the output
	Inputs   int // channels; 0 for one, which is grey
	Margin   int // of a tile, in input pixels; 0 for the default
}

// A Network is a model, and a session of it for each page in work. A detector
// that embeds it has the methods Model, Device and Close that package core looks for.
type Network struct {
	options  Options
	contract Contract
	name     string
	file     []byte
	model    *onnx.Model
	first    nn.Shape    // an input on which the model is known to work
	branch   *onnx.Model // a second network with an input of its own, or nil
	// These say why an output does not suit its input.
	check, checkBranch func(in, out nn.Shape) error

	mutex  sync.Mutex
	idle   []*Session
	device string
}

// A Session is a runner with the memory that it reuses from page to page. It
// serves one goroutine.
type Session struct {
	backend.Runner
	contract    Contract
	remotes     []backend.Remote
	input, maps []float32
	network     *Network
	branch      nn.Runner // made when first used
}

// Open prepares a model that was made for c's method.
func Open(file []byte, c Contract, opts Options) (*Network, error) {
	n, err := Read(file, c, opts)
	if err != nil {
		return nil, err
	}
	if n.model.Metadata[linemap.KeyMethod] == "" {
		return nil, fmt.Errorf("the model was not made for the method %s", c.Method)
	}
	return n, n.Start(Probe(), c.Check)
}

// Read is the first half of Open. It also accepts a model that names no method.
func Read(file []byte, c Contract, opts Options) (*Network, error) {
	file = slices.Clone(file) // the model refers to it
	model, err := onnx.Read(file)
	if err != nil {
		return nil, err
	}
	if method := model.Metadata[linemap.KeyMethod]; method != "" && method != c.Method {
		return nil, fmt.Errorf("the model is for the method %q, not %s", method, c.Method)
	}
	if text := model.Metadata[linemap.KeyFormat]; text != "" {
		if version, err := strconv.Atoi(text); err != nil || version > c.Format {
			return nil, fmt.Errorf("the model's format %q needs a newer Mistara", text)
		}
	}
	name := strings.TrimSpace(fmt.Sprintf("%s %.6x", model.Metadata[linemap.KeyName], sha256.Sum256(file)))
	return &Network{options: opts, contract: c, name: name, file: file, model: model}, nil
}

// Probe returns the shape of a small input that every model of ours takes.
func Probe() nn.Shape { return nn.Shape{N: 1, H: 256, W: 256, C: 1} }

// Start is the second half of Open. It calls check with the output for an input
// like first, and opens the back end.
func (n *Network) Start(first nn.Shape, check func(in, out nn.Shape) error) error {
	if err := checkModel(n.model, first, check); err != nil {
		return err
	}
	n.first, n.check = first, check
	s, err := n.Acquire()
	if err == nil {
		n.Release(s)
	}
	return err
}

// StartAs is Start for a model that has told its own contract.
func (n *Network) StartAs(c Contract) error {
	n.contract = c
	return n.Start(c.input(Probe().H, Probe().W), c.Check)
}

// AddBranch checks an independent branch of the model, whose input is a square, and prepares it for [Job.Branch].
func (n *Network) AddBranch(name string, c Contract, side int) (err error) {
	if n.branch, err = n.model.Branch(name); err != nil {
		return err
	}
	n.checkBranch = c.Check
	return checkModel(n.branch, c.input(side, side), c.Check)
}

// runBranch runs that branch. It is small beside the network, and stays on the CPU.
func (s *Session) runBranch(ctx context.Context, input nn.Tensor) (_ nn.Tensor, err error) {
	if s.branch == nil {
		if s.branch, err = backend.Open("cpu", s.network.branch, nil, input.Shape, s.network.options.Threads); err != nil {
			s.branch = nil
			return nn.Tensor{}, err
		}
	}
	return s.branch.Run(ctx, input)
}

func checkModel(model *onnx.Model, input nn.Shape, check func(in, out nn.Shape) error) error {
	output, err := model.Output(input)
	if err != nil {
		return err
	}
	return check(input, output)
}

// Check says why an output does not keep the contract.
func (c Contract) Check(in, out nn.Shape) error {
	if want := c.output(in.H, in.W); out != want {
		return fmt.Errorf("the model gives %d maps of %d×%d for a picture of %d×%d, where its format has %d of %d×%d",
			out.C, out.W, out.H, in.W, in.H, want.C, want.W, want.H)
	}
	return nil
}

func (c Contract) input(height, width int) nn.Shape {
	return nn.Shape{N: 1, H: height, W: width, C: max(1, c.Inputs)}
}

func (c Contract) output(height, width int) nn.Shape {
	return nn.Shape{N: 1, H: height / c.Shrink, W: width / c.Shrink, C: c.Channels}
}

// ONNX returns the model as it was read.
func (n *Network) ONNX() *onnx.Model { return n.model }

// Model returns the model's name and the start of its SHA-256 digest.
func (n *Network) Model() string { return n.name }

// Acquire returns a session, which is the caller's until Release.
func (n *Network) Acquire() (*Session, error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if last := len(n.idle) - 1; last >= 0 {
		s := n.idle[last]
		n.idle = n.idle[:last]
		return s, nil
	}
	runner, err := backend.Open(n.options.Backend, n.model, n.file, n.first, n.options.Threads)
	return &Session{Runner: runner, contract: n.contract, remotes: backend.Remotes(), network: n}, err
}

// Release keeps a session for the next page.
func (n *Network) Release(s *Session) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.idle, n.device = append(n.idle, s), s.Device()
}

// Device tells where the network last ran.
func (n *Network) Device() string {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return n.device
}

// Close frees what the back end holds. Every session must have been released.
func (n *Network) Close() (err error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	for _, s := range n.idle {
		err = errors.Join(err, s.Close())
		if s.branch != nil {
			err = errors.Join(err, s.branch.Close())
		}
	}
	n.idle = nil
	return err
}
