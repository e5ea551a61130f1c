package fcn

import (
	"os"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

func TestAModelOfFormat1FindsLines(t *testing.T) {
	model, err := os.ReadFile("testdata/v1.onnx")
	if err != nil {
		t.Fatal(err)
	}
	d, err := New(model, Options{Backend: "cpu"})
	if err != nil {
		t.Fatal(err)
	}
	pages, err := synth.New(synth.Options{Kind: synth.TwoColumns, Script: synth.Latin})
	if err != nil {
		t.Fatal(err)
	}
	picture, truth := pages.Page(1)
	found, err := d.DetectPage(t.Context(), picture, detect.Hints{}, nil)
	if err != nil || len(found.Guides) != len(truth.Lines) || len(found.Zones) > 0 || found.Guides[0].Confidence < 0.8 {
		t.Errorf("%d lines of %d, the first %+v; %v", len(found.Guides), len(truth.Lines), found.Guides[0], err)
	}
}

func TestAModelThatMisdescribesItselfIsRefused(t *testing.T) {
	read, err := onnx.Read(models.Default())
	if err != nil {
		t.Fatal(err)
	}
	for want, change := range map[string][2]string{
		"not a small power of 2": {`"stride":2`, `"stride":3`},
		"maps of":                {`"MainZone",`, ``},
		"do not fit":             {`"inputs":["`, `"inputs":["more","`},
		"invalid character":      {`{`, `?`},
	} {
		model, err := onnx.SetMetadata(models.Default(), map[string]string{linemap.KeySpec: strings.Replace(read.Metadata[linemap.KeySpec], change[0], change[1], 1)})
		if err == nil {
			_, err = New(model, Options{Backend: "cpu"})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
