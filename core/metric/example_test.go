package metric_test

import (
	"fmt"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
)

// The second of two lines is found in two pieces.
func ExampleCompare() {
	line := func(from, to, y float64) page.Line {
		return page.Line{Baseline: geom.Polyline{geom.Pt(from, y), geom.Pt(to, y)}}
	}
	truth := &page.Page{Lines: []page.Line{line(0, 400, 50), line(0, 400, 100)}}
	found := &page.Page{Lines: []page.Line{line(0, 400, 52), line(0, 200, 99), line(200, 400, 99)}}

	r := metric.Compare(truth, found, nil)
	fmt.Printf("P %.2f, R %.2f, F %.2f\n", r.Baselines.Precision, r.Baselines.Recall, r.Baselines.F())
	fmt.Println(r.Truth, r.Found)
	// Output:
	// P 0.67, R 1.00, F 0.80
	// [right split] [right split split]
}
