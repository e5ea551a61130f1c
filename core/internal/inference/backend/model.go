package backend

import (
	"errors"

	"github.com/mistara-dev/mistara/core/internal/inference/optional"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

type modelRunner struct {
	nn.Runner
	built Runner // the runner that the model built last; nil for Gorgonia
}

func (r *modelRunner) Device() string {
	if r.built == nil {
		return "CPU (Gorgonia)"
	}
	return r.built.Device()
}

func (r *modelRunner) OnGPU() bool { return r.built != nil && r.built.OnGPU() }

// Open prepares a model, which was read from file, for inputs like first. It
// knows the name gorgonia besides those of NewRunner.
func Open(name string, model *onnx.Model, file []byte, first nn.Shape, threads int) (_ Runner, err error) {
	r := &modelRunner{}
	r.Runner, err = model.Runner(first, func(g *nn.Graph) (nn.Runner, error) {
		if name != "gorgonia" {
			built, err := NewRunner(name, g, threads)
			if err == nil {
				r.built = built
			}
			return built, err
		}
		if optional.Gorgonia == nil {
			return nil, errors.New("the back end gorgonia is only in native programs that import core/nn/reference")
		}
		// It reads the file by itself. Our graph has only shown that the model keeps the limits.
		return optional.Gorgonia(file)
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}
