package reference

import (
	"errors"

	"github.com/mistara-dev/mistara/core/nn"
)

// NewRunner fails: the reference is left out of programs for the browser.
func NewRunner([]byte) (nn.Runner, error) {
	return nil, errors.New("gorgonia: this back end is only in native programs")
}
