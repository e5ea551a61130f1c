package batch

import (
	"context"
	"fmt"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

func TestJPEG2000IsDecodedAsFarAsNeeded(t *testing.T) {
	master := get("testdata/blank-3400x400.jp2")
	for _, test := range []struct {
		formats    string
		lineHeight float64 // in the file's pixels
		widths     string
	}{{"json", 90, "[1700]"}, {"json", 30, "[1700 3400]"}, {"json crops", 90, "[3400]"}} {
		opts := setUp(t, test.formats)
		put(t, "in/a.jp2", master)
		var widths []int
		opts.Segment = func(_ context.Context, task Task) (*page.Page, error) {
			widths = append(widths, task.Picture.Rect.Dx())
			p := page.Page{Width: 3400, Height: 400, Lines: []page.Line{{
				ID: "l1", Baseline: geom.Polyline{{X: 100, Y: 200}, {X: 3000, Y: 200}},
				Polygon: geom.Rect{Min: geom.Pt(100, 200-test.lineHeight), Max: geom.Pt(3000, 200)}.Corners(),
			}}}
			return p.Resize(task.Picture.Rect.Dx(), task.Picture.Rect.Dy())
		}
		contains(t, run(t.Context(), opts, "in"), "error: <nil>")
		contains(t, get("out/a.json"), `"width":3400`, `"baseline":[[100,200],[3000,200]]`)
		if got := fmt.Sprint(widths); got != test.widths {
			t.Errorf("%v: segmented at the widths %s", test, got)
		}
		if test.widths == "[1700]" {
			opts.Formats = formatsOf("json crops")
			contains(t, run(t.Context(), opts, "in"), "1 line from out/a.json", "error: <nil>")
		}
	}
}
