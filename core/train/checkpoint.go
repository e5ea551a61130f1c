package train

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/nn"
)

// A checkpoint file is checkpointMagic, a byte with its version, and a
// checkpoint in Go's gob encoding.
const (
	checkpointMagic   = "mistara checkpoint "
	checkpointVersion = 1
)

// A checkpoint is all that a run needs to go on where it stopped.
type checkpoint struct {
	Run     string // describes the run that it belongs to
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
		all = append(all, &p.Value, &p.Momentum, &p.Energy)
	}
	for _, node := range g.Nodes {
		if n, ok := node.Op.(*nn.NormRelu); ok {
			all = append(all, &n.Mean, &n.Variance)
		}
	}
	return all
}

func (c *checkpoint) save(path string, g *nn.Graph) error {
	c.Arrays = nil
	for _, a := range arrays(g) {
		c.Arrays = append(c.Arrays, *a)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if _, err := w.Write(append([]byte(checkpointMagic), checkpointVersion)); err != nil {
			return err
		}
		return gob.NewEncoder(w).Encode(c)
	})
}

// loadCheckpoint returns nil if there is no file at path.
func loadCheckpoint(path string) (_ *checkpoint, err error) {
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	header := make([]byte, len(checkpointMagic)+1)
	if _, err := io.ReadFull(file, header); err != nil || string(header[:len(checkpointMagic)]) != checkpointMagic {
		return nil, fmt.Errorf("%s: not a checkpoint; delete it to start anew", path)
	}
	if version := header[len(checkpointMagic)]; version > checkpointVersion {
		return nil, fmt.Errorf("%s: a checkpoint of version %d needs a newer Mistara", path, version)
	}
	var c checkpoint
	if err := gob.NewDecoder(io.LimitReader(file, maxFileBytes)).Decode(&c); err != nil {
		return nil, fmt.Errorf("%s: a damaged checkpoint (%w); delete it to start anew", path, err)
	}
	return &c, nil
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
