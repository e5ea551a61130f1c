package evaluate

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/jpeg"
	"io"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
)

//go:embed report.html
var reportTemplate string

// A preview is reduced by a whole factor to at most this many pixels a side.
const previewSide = 1600

// worstFirst orders pages by cBAD F, or by Line IU where there are no baselines.
func (e *Evaluation) worstFirst() []*scored {
	merit := func(p *scored) float64 {
		switch {
		case p.Baselines != nil:
			return p.Baselines.F()
		case p.Ink != nil:
			return p.Ink.LineIU
		case slices.Contains(p.Found, metric.False):
			return 0
		}
		return 1
	}
	return slices.SortedStableFunc(slices.Values(e.pages), func(a, b *scored) int { return cmp.Compare(merit(a), merit(b)) })
}

// A drawnPage is a page as the report draws it.
type drawnPage struct {
	summary
	Size         image.Point
	Preview      template.URL // empty if there is no picture to show
	PreviewSize  image.Point  // in the page's pixels
	Truth, Found []shape
}

type shape struct {
	ID      string
	Verdict metric.Verdict
	Closed  bool
	Points  string
}

// WriteReport writes one HTML file that needs nothing else. It lists every page,
// the worst first, and draws that many of the first with their lines.
func (e *Evaluation) WriteReport(ctx context.Context, w io.Writer, drawn int) error {
	var pages []summary
	var drawnPages []drawnPage
	for i, p := range e.worstFirst() {
		pages = append(pages, e.summarise(p.name, p))
		if i >= drawn {
			continue
		}
		s, err := e.draw(p)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		drawnPages = append(drawnPages, s)
	}
	t, err := template.New("report").Parse(reportTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, map[string]any{
		"Columns": columns, "Verdicts": verdicts, "Threshold": e.options.Threshold,
		"Overall": e.overall(), "Folders": e.folders(), "Pages": pages, "Drawn": drawnPages, "Failures": e.Failures,
	})
}

func (e *Evaluation) draw(p *scored) (drawnPage, error) {
	truth, err := readLines(p.truth)
	if err != nil {
		return drawnPage{}, err
	}
	found := &page.Page{}
	if !p.missing {
		if found, err = readLines(p.prediction); err != nil {
			return drawnPage{}, err
		}
	}
	if len(truth.Lines) != len(p.Truth) || len(found.Lines) != len(p.Found) {
		return drawnPage{}, fmt.Errorf("%s changed while it was scored", p.name)
	}
	s := drawnPage{summary: e.summarise(p.name, p), Size: image.Pt(truth.Width, truth.Height)}
	var loader files.Loader
	defer loader.Close()                                               //nolint:errcheck // Nothing was written.
	if picture, err := readPicture(p.pageFiles, &loader); err == nil { // without it, the lines are drawn on white
		s.Size = picture.Rect.Size()
		if s.Preview, s.PreviewSize, err = preview(picture); err != nil {
			return drawnPage{}, err
		}
	}
	if e.options.Resize {
		if truth, found, err = resize(truth, found, s.Size); err != nil {
			return drawnPage{}, fmt.Errorf("%s: %w", p.name, err)
		}
	}
	if s.Size.X == 0 || s.Size.Y == 0 {
		for _, l := range slices.Concat(truth.Lines, found.Lines) {
			far := geom.Bounds(slices.Concat([]geom.Point(l.Baseline), l.Polygon)).Max
			s.Size = image.Pt(max(s.Size.X, int(far.X)+1), max(s.Size.Y, int(far.Y)+1))
		}
	}
	byInk := p.Baselines == nil
	s.Truth, s.Found = shapes(truth.Lines, p.Truth, byInk), shapes(found.Lines, p.Found, byInk)
	return s, nil
}

// shapes returns what each line was judged by.
func shapes(lines []page.Line, verdicts []metric.Verdict, polygons bool) []shape {
	var all []shape
	for i, l := range lines {
		points := []geom.Point(l.Baseline)
		if polygons {
			points = l.Polygon
		}
		var text strings.Builder
		for _, p := range points {
			fmt.Fprintf(&text, "%.0f,%.0f ", p.X, p.Y)
		}
		all = append(all, shape{l.ID, cmp.Or(verdicts[i], "unscored"), polygons, text.String()})
	}
	return all
}

// preview returns a reduced picture as a data URL, and how much of the page it covers.
func preview(picture *image.Gray) (template.URL, image.Point, error) {
	size := picture.Rect.Size()
	k := min((max(size.X, size.Y)+previewSide-1)/previewSide, size.X, size.Y)
	small := image.NewGray(image.Rectangle{Max: size.Div(k)})
	for i := range small.Pix {
		sum, corner := 0, picture.PixOffset(i%small.Stride*k, i/small.Stride*k)
		for y := range k {
			for _, v := range picture.Pix[corner+y*picture.Stride:][:k] {
				sum += int(v)
			}
		}
		small.Pix[i] = uint8(sum / (k * k))
	}
	var data bytes.Buffer
	err := jpeg.Encode(&data, small, &jpeg.Options{Quality: 60})
	return template.URL("data:image/jpeg;base64," + base64.StdEncoding.EncodeToString(data.Bytes())), size.Div(k).Mul(k), err
}
