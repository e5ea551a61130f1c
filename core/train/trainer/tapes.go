package trainer

import (
	"errors"

	"github.com/mistara-dev/mistara/core/internal/inference/backend"
	"github.com/mistara-dev/mistara/core/nn"
)

// tapes train the networks of a recipe that computes its losses itself.
type tapes []backend.Tape

// open makes a tape for each graph, on the device that the first gets.
func (t *tapes) open(s *setup, graphs ...*nn.Graph) (device, error) {
	name := s.Backend
	for _, g := range graphs {
		tape, err := backend.NewTape(name, g, s.Threads)
		if err != nil {
			return nil, err
		}
		*t, name = append(*t, tape), backend.NameOf(tape)
	}
	return (*t)[0], nil
}

func (t *tapes) sync() (err error) {
	for _, tape := range *t {
		err = errors.Join(err, tape.Sync())
	}
	return err
}

func (t *tapes) close() (err error) {
	for _, tape := range *t {
		err = errors.Join(err, tape.Close())
	}
	return err
}
