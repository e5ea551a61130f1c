package trainer

import (
	"slices"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/models"
)

func TestACalibratedModelHoldsItsClassifiers(t *testing.T) {
	tr := start(t, Options{From: models.Default(), Generated: -1, Int8: true, Batch: 1, Zones: []string{}})
	specOf := func(model []byte) *linemap.Spec { return must(linemap.ReadSpec(must(onnx.Read(model)).Metadata)) }
	model := must(tr.Calibrate(t.Context(), models.Default(), 2))
	if before, after := specOf(models.Default()), specOf(model); len(after.Lines.Hidden) == 0 || after.String() == before.String() {
		t.Error("the classifiers were not fitted")
	}
	if f := must(tr.Score(t.Context(), model)).Score.F(); f < tr.History()[0].Score.F()-0.01 || len(model) > 3*must(onnx.Read(model)).Weights/2 {
		t.Errorf("in 8 bits the model has %d bytes and scores %v", len(model), f)
	}
}

// columnPages are generated pages whose two columns have the types Col_1 and Col_2.
func columnPages(seeds ...uint64) (pages []example) {
	g := must(synth.New(synth.Options{Kind: synth.TwoColumns, Script: synth.Latin}))
	for _, seed := range seeds {
		picture, truth := g.Page(seed)
		for i, r := range truth.Regions {
			if box := geom.Bounds(r.Polygon); box.Max.Y-box.Min.Y > float64(truth.Height)/4 {
				truth.Regions[i].Type = []string{"Col_1", "Col_2"}[int(box.Min.X+box.Max.X)/truth.Width]
			}
		}
		pages = append(pages, example{picture, truth})
	}
	return pages
}

func TestATypeOfZoneThatTheModelNeverHadIsLearnt(t *testing.T) {
	opts := FineTuning(models.Default(), 3)
	opts.Steps, opts.Generated = 1, -1
	tr := startOn(t, sourcesOf(columnPages(1, 2, 3)), opts)
	stepTo(tr, 1)
	outcome := must(tr.Finish(t.Context()))
	segmenter := must(core.New(core.Options{Model: outcome.Model, Backend: "cpu"}))
	defer func() { must(0, segmenter.Close()) }()
	var total metric.Count
	for _, e := range columnPages(4, 5) {
		found := must(segmenter.Segment(t.Context(), e.picture))
		for _, class := range []string{"Col_1", "Col_2"} {
			c := matchBoxes(zoneBoxes(e.truth, class), zoneBoxes(found, class))
			total = metric.Count{Right: total.Right + c.Right, True: total.True + c.True, Found: total.Found + c.Found}
		}
		if !slices.ContainsFunc(found.Lines, func(l page.Line) bool { return l.Confidence > 0.5 }) {
			t.Error("no line has any confidence")
		}
	}
	if !outcome.Improved || total.True != 4 || total.F() < 0.8 {
		t.Errorf("%+v, and the zones %+v", outcome.After, total)
	}
}

func TestANewNameForTextDoesNotUnteachTheOldOne(t *testing.T) {
	opts := FineTuning(models.Default(), 3)
	opts.Steps, opts.Generated, opts.Batch = 1, -1, 8
	f := startOn(t, sourcesOf(columnPages(1)), opts).recipe.(*fcnRecipe)
	must(0, f.sample(1))
	batch, channels := f.lines.batches[1], f.spec.LineChannels()
	channel := func(zone string) int { return f.spec.FirstLine() + 1 + slices.Index(f.spec.Zones, zone) }
	inColumn, untaught := 0, 0
	for at := 0; at < len(batch.Target); at += channels {
		if batch.Target[at+channel("Col_1")] == one {
			if inColumn++; batch.Weight[at+channel(page.MainZone)] > 0 {
				untaught++
			}
		}
	}
	if inColumn == 0 || untaught > inColumn/20 {
		t.Errorf("%d of %d pixels of a column are taught to be no main text", untaught, inColumn)
	}
}
