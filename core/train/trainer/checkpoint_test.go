package trainer

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/models"
)

// fixtureGraph is the network of testdata/v1.checkpoint.
func fixtureGraph() *nn.Graph {
	g := &nn.Graph{}
	g.Add("norm", nn.NewNormRelu(2), g.Add("conv", nn.NewConv(1, 2, 1, 1), nn.Input))
	return g
}

func TestAVersion1CheckpointOpensWhole(t *testing.T) {
	c, g := must(decodeCheckpoint(must(os.ReadFile("testdata/v1.checkpoint")))), fixtureGraph()
	must(0, c.restore(g))
	if c.Run != "a run" || c.Step != 3 || c.Elapsed != time.Minute || string(c.Best) != "model" ||
		len(c.History) != 1 || c.History[0].Step != 2 || c.History[0].Loss != 1.5 || c.History[0].Score.F() != 0.5 {
		t.Errorf("%+v", c)
	}
	for i, a := range arrays(g) {
		if !slices.Equal(*a, []float32{float32(i), 0.5}) {
			t.Errorf("array %d is %v", i, *a)
		}
	}
	if err := c.restore(newGreyUNet(rand.New(rand.NewPCG(1, 1)))); err == nil {
		t.Error("it was restored into another network")
	}
}

func TestBadCheckpointsAreRefused(t *testing.T) {
	first, now := must(os.ReadFile("testdata/v1.checkpoint")), must(start(t, Options{Arch: greyUNet}).Checkpoint())
	now[len(now)/2] ^= 1
	for _, c := range []struct {
		want string
		data []byte
	}{{"not a checkpoint", []byte{}}, {"damaged", first[:len(first)-9]}, {"damaged", now}, {"newer Mistara", []byte(checkpointMagic + "\x09")}} {
		if _, err := New(t.Context(), nil, Options{Checkpoint: c.data}); !errors.Is(err, ErrCheckpoint) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

// Version 1 knew only the grey U-Net, which was also the default model.
func TestATrainingOfVersion1GoesOnWithItsNetwork(t *testing.T) {
	old := start(t, Options{Arch: greyUNet, Steps: 9, Batch: 2})
	stepTo(old, 2)
	for from, model := range map[string][]byte{fmt.Sprintf("from %.6x", sha256.Sum256(nil)): nil, fromFirstDefault: models.Default()} {
		saved := must(decodeCheckpoint(must(old.Checkpoint())))
		pages, _, _ := strings.Cut(saved.Run, "from")
		saved.Pages, saved.Run = nil, pages+from
		data := bytes.NewBufferString(checkpointMagic + "\x01")
		must(0, gob.NewEncoder(data).Encode(saved))
		resumed := start(t, Options{Checkpoint: data.Bytes(), From: model, Steps: 9, Batch: 2})
		if got := must(decodeCheckpoint(must(resumed.Checkpoint()))); !slices.EqualFunc(got.Arrays, saved.Arrays, slices.Equal) || len(stepTo(resumed, 3)) != 1 {
			t.Errorf("%s: other weights, or another step", from)
		}
	}
}
