package trainer

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mistara-dev/mistara/core/nn"
)

// The bytes of a checkpoint are checkpointMagic, a byte with its version, and a
// checkpoint in Go's gob encoding. From version 2 on, the SHA-256 of all that follows.
const (
	checkpointMagic   = "mistara checkpoint "
	checkpointVersion = 2
)

// ErrCheckpoint is wrapped by the errors of New that are about Options.Checkpoint.
var ErrCheckpoint = errors.New("the checkpoint cannot be used")

// A checkpoint is all that a training needs to go on where it stopped.
type checkpoint struct {
	Run     string // describes the training that it belongs to
	Pages   []byte // a digest of its pictures and labels; nil for a training that began in version 1
	Step    int
	Elapsed time.Duration
	Arrays  [][]float32 // of the graph, in the order of arrays
	History []Point
	Best    []byte // the best model so far, as ONNX, or nil if none beats the starting model
}

// arrays returns everything in g that training changes.
func arrays(g *nn.Graph) []*[]float32 {
	var all []*[]float32
	for _, p := range g.Params() {
		all = append(all, &p.Value, &p.Momentum, &p.SecondMoment)
	}
	for _, node := range g.Nodes {
		if n, ok := node.Op.(*nn.NormRelu); ok {
			all = append(all, &n.Mean, &n.Variance)
		}
	}
	return all
}

// Checkpoint returns the state of the training, for Options.Checkpoint.
func (t *Trainer) Checkpoint() ([]byte, error) {
	if err := t.recipe.sync(); err != nil {
		return nil, err
	}
	c := t.state
	c.Arrays = nil
	for _, a := range arrays(t.recipe.weights()) {
		c.Arrays = append(c.Arrays, *a)
	}
	data := bytes.NewBuffer(append([]byte(checkpointMagic), checkpointVersion))
	if err := gob.NewEncoder(data).Encode(c); err != nil {
		return nil, err
	}
	sum := sha256.Sum256(data.Bytes())
	return append(data.Bytes(), sum[:]...), nil
}

// decodeCheckpoint returns nil for nil.
func decodeCheckpoint(data []byte) (*checkpoint, error) {
	body, ok := bytes.CutPrefix(data, []byte(checkpointMagic))
	end := max(0, len(data)-sha256.Size)
	switch sum := sha256.Sum256(data[:end]); {
	case data == nil:
		return nil, nil
	case !ok || len(body) == 0:
		return nil, fmt.Errorf("%w: it is not a checkpoint", ErrCheckpoint)
	case body[0] > checkpointVersion:
		return nil, fmt.Errorf("%w: its version %d needs a newer Mistara", ErrCheckpoint, body[0])
	case body[0] != 1 && !bytes.Equal(sum[:], data[end:]):
		return nil, fmt.Errorf("%w: it is damaged", ErrCheckpoint)
	}
	var c checkpoint
	if err := gob.NewDecoder(bytes.NewReader(body[1:])).Decode(&c); err != nil {
		return nil, fmt.Errorf("%w: it is damaged (%w)", ErrCheckpoint, err)
	}
	return &c, nil
}

// fromFirstDefault ends the Run of a training that began with the default model of format 1.
const fromFirstDefault = "from f3c854ddc54c"

// hasGreyUNet reports whether c began in version 1 and its network was built on the
// grey U-Net, which was then both the default architecture and the default model.
func (c *checkpoint) hasGreyUNet(o *Options) bool {
	fresh := o.From == nil && (o.Method == "fcn" && o.Arch != fcn8 || o.Method == "maskrcnn")
	return c.Pages == nil && (fresh || o.From != nil && strings.HasSuffix(c.Run, fromFirstDefault))
}

// resume names the training, and takes over the state that was saved, unless that is nil.
func (t *Trainer) resume(saved *checkpoint) error {
	o := &t.opts
	run := fmt.Sprintf("%d pages, %d lines, %d aside, seed %d, ", t.data.Pages, t.data.Lines, len(t.data.validation), o.Seed)
	if o.Method != "fcn" {
		run = o.Method + ", " + run
	}
	if o.Muon { // The two optimisers keep different averages.
		run = "Muon, " + run
	}
	t.state.Run, t.state.Pages = fmt.Sprintf("%sfrom %.6x", run, sha256.Sum256(o.From)), t.data.digest
	switch {
	case saved == nil:
		return nil
	case saved.Run != t.state.Run && (saved.Run != run+fromFirstDefault || !saved.hasGreyUNet(o)):
		return fmt.Errorf("%w: it belongs to another run (%s; this one has %s)", ErrCheckpoint, saved.Run, t.state.Run)
	case saved.Pages != nil && !slices.Equal(saved.Pages, t.data.digest):
		return fmt.Errorf("%w: pictures or labels have changed since it was saved", ErrCheckpoint)
	}
	if err := saved.restore(t.recipe.weights()); err != nil {
		return fmt.Errorf("%w: %w", ErrCheckpoint, err)
	}
	t.state = *saved
	t.state.Arrays = nil
	t.validated = t.Done()
	return nil
}

// restore puts the checkpoint's arrays into g, which has the layers that they came from.
func (c *checkpoint) restore(g *nn.Graph) error {
	errOther := errors.New("its weights are those of another network")
	all := arrays(g)
	if len(all) != len(c.Arrays) {
		return errOther
	}
	size := 0
	for i, a := range all {
		if *a != nil { // the optimiser's averages are not there yet, and are as long as their parameter
			size = len(*a)
		}
		if len(c.Arrays[i]) != size {
			return errOther
		}
		*a = c.Arrays[i]
	}
	return nil
}
