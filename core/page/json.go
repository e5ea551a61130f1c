package page

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/mistara-dev/mistara/core/geom"
)

// Version is that of a page's JSON. It changes when an older reader would
// misread a file, and not for each new field.
const Version = 2

// MaxLines is the most lines, and the most regions, that a page read from a file may have.
const MaxLines = 200_000

// ErrNotPage is wrapped by the error for well-formed JSON of another kind.
var ErrNotPage = errors.New("not a PAGE, ALTO or Mistara JSON file")

// These have the fields and tags of Page and Line, without their methods.
type (
	plainPage Page
	plainLine Line
)

// jsonLine is a Line whose ink is y, x0, x1 of each run in one list.
type jsonLine struct {
	*plainLine
	Ink []int32 `json:"ink,omitempty"`
}

// MarshalJSON spells l as it stands in a page's JSON.
func (l Line) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	err := encode(&out, l.toJSON())
	return out.Bytes(), err
}

func (l *Line) toJSON() jsonLine {
	ink := make([]int32, 0, 3*len(l.Ink))
	for _, run := range l.Ink {
		ink = append(ink, run.Y, run.X0, run.X1)
	}
	return jsonLine{(*plainLine)(l), ink}
}

// UnmarshalJSON reads a line as it stands in a page's JSON. A missing confidence is 1.
func (l *Line) UnmarshalJSON(data []byte) error {
	*l = Line{Confidence: 1}
	row := jsonLine{plainLine: (*plainLine)(l)}
	if err := json.Unmarshal(data, &row); err != nil {
		return err
	}
	if len(row.Ink)%3 != 0 {
		return l.inkError()
	}
	for ink := row.Ink; len(ink) > 0; ink = ink[3:] {
		l.Ink = append(l.Ink, Run{ink[0], ink[1], ink[2]})
	}
	l.Confidence = min(1, max(0, l.Confidence))
	return nil
}

func (l *Line) inkError() error {
	return fmt.Errorf("the ink of line %.40q is not runs of y, x0, x1 within the page", l.ID)
}

// encode appends value to out, with "<" and "&" as they are and no line end.
func encode(out *bytes.Buffer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	out.Truncate(out.Len() - len("\n"))
	return nil
}

// MarshalJSON returns the whole document, with the ink and the source that p
// has, and points as exact as p's. Each region and line is on a row of its own,
// for grep and diff.
func (p Page) MarshalJSON() ([]byte, error) {
	head := plainPage(p)
	head.Direction = cmp.Or(head.Direction, LeftToRight)
	var out bytes.Buffer
	err := encode(&out, struct {
		Version int `json:"version"`
		plainPage
		Regions []Region `json:"regions,omitempty"` // these two hide the head's
		Lines   []Line   `json:"lines,omitempty"`
	}{Version: Version, plainPage: head})
	if err != nil {
		return nil, err
	}
	out.Truncate(out.Len() - len("}"))
	row := func(i int, value any) {
		out.WriteString(",\n"[max(0, 1-i):])
		err = cmp.Or(err, encode(&out, value))
	}
	out.WriteString(",\n\"regions\":[")
	for i := range p.Regions {
		row(i, &p.Regions[i])
	}
	out.WriteString("],\n\"lines\":[")
	for i := range p.Lines {
		row(i, p.Lines[i].toJSON())
	}
	out.WriteString("]}")
	return out.Bytes(), err
}

// UnmarshalJSON reads a page of any version up to [Version].
func (p *Page) UnmarshalJSON(data []byte) error {
	version, err := checkOutline(data)
	if err != nil {
		return err
	}
	var file struct {
		plainPage
		Width  float64 `json:"width"` // some programs spell 220 as 220.0
		Height float64 `json:"height"`
	}
	if err := json.Unmarshal(data, &file); err != nil {
		if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return fmt.Errorf("JSON field %q cannot be this %s", strings.NewReplacer("plainPage.", "", "plainLine.", "").Replace(e.Field), e.Value)
		}
		return err
	}
	if min(file.Width, file.Height) < 0 || max(file.Width, file.Height) > geom.MaxCoordinate {
		return fmt.Errorf("a page cannot be %v×%v", file.Width, file.Height)
	}
	q := Page(file.plainPage)
	q.Width, q.Height = int(file.Width), int(file.Height)
	if len(q.Regions) == 0 {
		q.Regions = nil
	}
	if len(q.Lines) == 0 {
		q.Lines = nil
	}
	if version == 1 {
		q.inferOrigins()
	}
	if err := q.checkValues(); err != nil {
		return err
	}
	*p = q
	return nil
}

// checkOutline returns the version of a page's JSON. It is read first, since a
// later one may give the fields other types.
func checkOutline(data []byte) (version float64, err error) {
	var outline struct {
		Version        any
		Regions, Lines []struct{}
	}
	if e, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, &outline)); ok {
		return 0, fmt.Errorf("JSON syntax error at byte %d: %w", e.Offset, e)
	}
	switch version, _ = outline.Version.(float64); {
	case version > Version:
		err = fmt.Errorf("JSON of version %v needs a newer Mistara: this one reads up to version %d", version, Version)
	case outline.Version != nil && outline.Lines != nil && version == 0:
		err = fmt.Errorf(`the "version" is %#.20v, not the number 1 or %d`, outline.Version, Version)
	case version != 1 && version != Version:
		err = fmt.Errorf(`%w: it has no "version": %d`, ErrNotPage, Version)
	case outline.Lines == nil:
		err = fmt.Errorf(`%w: it has no list of "lines"`, ErrNotPage)
	case max(len(outline.Regions), len(outline.Lines)) > MaxLines:
		err = fmt.Errorf("more lines or regions than the limit of %d", MaxLines)
	}
	return version, err
}

// inferOrigins fills in what version 1 did not record. Only the program gives a
// line a blob line, and only its own results name a method.
func (p *Page) inferOrigins() {
	for i := range p.Lines {
		if l := &p.Lines[i]; len(l.BlobLine) == 0 && len(l.Polygon) > 0 {
			l.Origin = FromFile
		}
	}
	for i := range p.Regions {
		if r := &p.Regions[i]; p.Producer.Method == "" && len(r.Polygon) > 0 {
			r.Origin = FromFile
		}
	}
}

func (p *Page) checkValues() error {
	err := p.Direction.check()
	for _, r := range p.Regions {
		err = cmp.Or(err, r.Direction.check(), r.Origin.check())
		if c := r.Cell; c != nil && (min(c.Row, c.Column, c.RowSpan, c.ColumnSpan) < 0 || max(c.Row, c.Column, c.RowSpan, c.ColumnSpan) > MaxLines) {
			return fmt.Errorf("the cell of region %.40q has a row, column or span outside 0 to %d", r.ID, MaxLines)
		}
	}
	for _, l := range p.Lines {
		err = cmp.Or(err, l.Direction.check(), l.Origin.check())
		for _, run := range l.Ink {
			if run.Y < 0 || int(run.Y) >= p.Height || run.X0 < 0 || run.X1 < run.X0 || int(run.X1) > p.Width {
				return l.inkError()
			}
		}
	}
	return err
}

func (d Direction) check() error {
	if d != "" && d != LeftToRight && d != RightToLeft {
		return fmt.Errorf(`the direction is %.20q, not "ltr" or "rtl"`, d)
	}
	return nil
}

func (o Origin) check() error {
	if o != FromProgram && o != FromFile && o != FromPerson {
		return fmt.Errorf(`the origin is %.20q, not "file" or "person"`, o)
	}
	return nil
}
