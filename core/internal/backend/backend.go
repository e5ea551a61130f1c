// Package backend turns the name of a back end into something that runs or
// trains a graph.
package backend

import (
	"fmt"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
)

// A Runner is an nn.Runner that can tell where it runs now.
type Runner interface {
	nn.Runner
	Device() string
}

// A Learner is an nn.Learner that can tell where it runs.
type Learner interface {
	nn.Learner
	Device() string
}

type onCPU struct{}

func (onCPU) Device() string { return "CPU (" + cpu.Instructions() + ")" }

func check(name string) error {
	if name != "" && name != "auto" && name != "cpu" {
		return fmt.Errorf("unknown back end %q", name)
	}
	return nil
}

// NewRunner prepares g for inference. The empty name means auto.
func NewRunner(name string, g *nn.Graph, threads int) (Runner, error) {
	if err := check(name); err != nil {
		return nil, err
	}
	r, err := cpu.NewRunner(g, threads)
	if err != nil {
		return nil, err
	}
	return struct {
		nn.Runner
		onCPU
	}{Runner: r}, nil
}

// NewLearner prepares g for training. The empty name means auto.
func NewLearner(name string, g *nn.Graph, heads []nn.Head, threads int) (Learner, error) {
	if err := check(name); err != nil {
		return nil, err
	}
	l, err := cpu.NewLearner(g, heads, threads)
	if err != nil {
		return nil, err
	}
	return struct {
		nn.Learner
		onCPU
	}{Learner: l}, nil
}
