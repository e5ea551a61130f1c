package format

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

// jsonVersion changes when an older reader would misread a file. New fields do
// not change it.
const jsonVersion = 1

// Whole numbers are read as floats, since some programs spell 220 as 220.0.
type jsonHead struct {
	Version   float64        `json:"version"`
	Image     string         `json:"image"`
	Width     float64        `json:"width"`
	Height    float64        `json:"height"`
	Direction page.Direction `json:"direction"`
	Producer  jsonProducer   `json:"producer"`
}

type jsonProducer struct {
	Program string `json:"program"`
	Method  string `json:"method"`
	Model   string `json:"model,omitempty"`
}

type jsonRegion struct {
	ID      string     `json:"id"`
	Type    string     `json:"type,omitempty"`
	Kind    string     `json:"kind,omitempty"`
	Polygon jsonPoints `json:"polygon"`
}

type jsonLine struct {
	ID         string     `json:"id"`
	Region     string     `json:"region,omitempty"`
	Type       string     `json:"type,omitempty"`
	Text       string     `json:"text,omitempty"`
	Confidence float64    `json:"confidence"`
	Baseline   jsonPoints `json:"baseline"`
	Polygon    jsonPoints `json:"polygon"`
	BlobLine   jsonPoints `json:"blobLine,omitempty"`
	Ink        []int32    `json:"ink,omitempty"` // y, x0, x1 of each run
}

// jsonPoints is [[x, y], …].
type jsonPoints []geom.Point

func (points jsonPoints) MarshalJSON() ([]byte, error) {
	pairs := make([][2]float64, len(points))
	for i, p := range points {
		pairs[i] = [2]float64{p.X, p.Y}
	}
	return json.Marshal(pairs)
}

func (points *jsonPoints) UnmarshalJSON(data []byte) error {
	bad := fmt.Errorf("points must be pairs of coordinates, [[x, y], …], not %.40q", data)
	var pairs [][]float64
	if json.Unmarshal(data, &pairs) != nil || len(pairs) > 0 && bytes.Contains(data, []byte("null")) {
		return bad
	}
	*points = nil
	for _, p := range pairs {
		if len(p) != 2 || max(math.Abs(p[0]), math.Abs(p[1])) > maxCoordinate {
			return bad
		}
		*points = append(*points, geom.Pt(p[0], p[1]))
	}
	return nil
}

// writeJSON puts each region and line on a row of its own, for grep and diff.
func writeJSON(w io.Writer, p *page.Page, opts Options) error {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	var err error
	put := func(before string, value any) {
		out.WriteString(before)
		err = cmp.Or(err, encoder.Encode(value))
		out.Truncate(len(bytes.TrimSuffix(out.Bytes(), []byte("\n"))))
	}
	rowStart := func(i int) string { return ",\n"[max(0, 1-i):] }

	put("", jsonHead{jsonVersion, p.Image, float64(p.Width), float64(p.Height), cmp.Or(p.Direction, page.LeftToRight), jsonProducer(p.Producer)})
	out.Truncate(out.Len() - len("}"))
	out.WriteString(",\n\"regions\":[")
	for i, r := range p.Regions {
		put(rowStart(i), jsonRegion{r.ID, r.Type, r.Kind, jsonPoints(r.Polygon)})
	}
	out.WriteString("],\n\"lines\":[")
	for i, l := range p.Lines {
		row := jsonLine{l.ID, l.Region, l.Type, l.Text, l.Confidence, jsonPoints(l.Baseline), jsonPoints(l.Polygon), jsonPoints(l.BlobLine), nil}
		if opts.Ink {
			for _, run := range l.Ink {
				row.Ink = append(row.Ink, run.Y, run.X0, run.X1)
			}
		}
		put(rowStart(i), row)
	}
	out.WriteString("]}\n")
	if err == nil {
		_, err = out.WriteTo(w)
	}
	return err
}

func readJSON(data []byte) (*page.Page, error) {
	// The version comes first, since a later one may give the fields other types.
	var outline struct {
		Version        any
		Regions, Lines []struct{}
	}
	err := json.Unmarshal(data, &outline)
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("JSON syntax error at byte %d: %w", e.Offset, err)
	}
	switch version, _ := outline.Version.(float64); {
	case version > jsonVersion:
		return nil, fmt.Errorf("JSON of version %v needs a newer Mistara: this one reads version %d", version, jsonVersion)
	case version != jsonVersion:
		return nil, fmt.Errorf(`%w: it has no "version": %d`, ErrUnknown, jsonVersion)
	case outline.Lines == nil:
		return nil, fmt.Errorf(`%w: it has no list of "lines"`, ErrUnknown)
	case max(len(outline.Regions), len(outline.Lines)) > maxLines:
		return nil, errTooManyLines
	}
	file := struct {
		jsonHead
		Regions []jsonRegion `json:"regions"`
		Lines   []jsonLine   `json:"lines"`
	}{Lines: make([]jsonLine, len(outline.Lines))}
	for i := range file.Lines {
		file.Lines[i].Confidence = 1
	}
	if err := json.Unmarshal(data, &file); err != nil {
		if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return nil, fmt.Errorf("JSON field %q cannot be this %s", strings.TrimPrefix(e.Field, "jsonHead."), e.Value)
		}
		return nil, err
	}
	if min(file.Width, file.Height) < 0 || max(file.Width, file.Height) > maxCoordinate {
		return nil, fmt.Errorf("a page cannot be %v×%v", file.Width, file.Height)
	}
	if d := file.Direction; d != "" && d != page.LeftToRight && d != page.RightToLeft {
		return nil, fmt.Errorf(`the direction is %.20q, not "ltr" or "rtl"`, d)
	}
	p := &page.Page{Image: file.Image, Width: int(file.Width), Height: int(file.Height), Direction: file.Direction, Producer: page.Producer(file.Producer)}
	for _, r := range file.Regions {
		p.Regions = append(p.Regions, page.Region{ID: r.ID, Type: r.Type, Kind: r.Kind, Polygon: geom.Polygon(r.Polygon)})
	}
	for _, l := range file.Lines {
		ink, ok := readRuns(l.Ink, p.Width, p.Height)
		if !ok {
			return nil, fmt.Errorf("the ink of line %.40q is not runs of y, x0, x1 within the page", l.ID)
		}
		p.Lines = append(p.Lines, page.Line{
			ID: l.ID, Region: l.Region, Type: l.Type, Text: l.Text, Confidence: min(1, max(0, l.Confidence)), Ink: ink,
			Baseline: geom.Polyline(l.Baseline), Polygon: geom.Polygon(l.Polygon), BlobLine: geom.Polyline(l.BlobLine),
		})
	}
	nameAll(p, anyID)
	return p, nil
}

func readRuns(numbers []int32, width, height int) (runs []page.Run, ok bool) {
	for ; len(numbers) >= 3; numbers = numbers[3:] {
		run := page.Run{Y: numbers[0], X0: numbers[1], X1: numbers[2]}
		if run.Y < 0 || int(run.Y) >= height || run.X0 < 0 || run.X1 < run.X0 || int(run.X1) > width {
			return nil, false
		}
		runs = append(runs, run)
	}
	return runs, len(numbers) == 0
}
