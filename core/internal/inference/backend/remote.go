package backend

import "github.com/mistara-dev/mistara/core/nn"

// A Remote runs the model that is in use somewhere else, while the caller goes
// on. It has copied input when it returns. wait gives the output, which is
// valid until the next call.
type Remote func(input nn.Tensor) (wait func() (nn.Tensor, error))
