package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/mistara-dev/mistara/core/geom"
)

// A numberReader reads attributes of numbers and keeps the first error.
type numberReader struct{ err error }

func (r *numberReader) fail(e *element, name, problem string) {
	if r.err == nil {
		r.err = fmt.Errorf("line %d: %s of <%s> %s", e.line, name, e.name, problem)
	}
}

// list reads numbers that are apart by spaces, commas or brackets.
func (r *numberReader) list(e *element, name string) (values []float64) {
	apart := func(c rune) bool { return c == ',' || c == '(' || c == ')' || unicode.IsSpace(c) }
	for field := range strings.FieldsFuncSeq(e.attr(name), apart) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil || !(math.Abs(v) <= maxCoordinate) {
			r.fail(e, name, fmt.Sprintf("has %.20q, which is not a coordinate", field))
			return nil
		}
		values = append(values, v)
	}
	return values
}

// one reads a number, which is 0 if absent. It may have a decimal comma.
func (r *numberReader) one(e *element, name string) float64 {
	text := e.word(name)
	if text == "" {
		return 0
	}
	// "1,234" is a thousand to some and one to others.
	if whole, part, ok := strings.Cut(text, ","); ok && (len(part) != 3 || whole == "0") {
		text = whole + "." + part
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(v) <= maxCoordinate) {
		r.fail(e, name, fmt.Sprintf("is %.20q, which is not a coordinate", text))
		return 0
	}
	return v
}

func (r *numberReader) size(e *element, name string) int {
	v := r.one(e, name)
	if v < 0 {
		r.fail(e, name, "is negative")
	}
	return int(math.Round(v))
}

func (r *numberReader) points(e *element, name string) (points []geom.Point) {
	values := r.list(e, name)
	if len(values)%2 != 0 {
		r.fail(e, name, "has an odd count of coordinates")
	}
	for i := 1; i < len(values); i += 2 {
		points = append(points, geom.Pt(values[i-1], values[i]))
	}
	return points
}

// ring drops a last point that repeats the first.
func ring(points []geom.Point) geom.Polygon {
	if n := len(points); n > 1 && points[0] == points[n-1] {
		return points[:n-1]
	}
	return points
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// pointList spells points apart by spaces, with comma between x and y.
func pointList(points []geom.Point, comma string) string {
	parts := make([]string, len(points))
	for i, p := range points {
		parts[i] = number(p.X) + comma + number(p.Y)
	}
	return strings.Join(parts, " ")
}

// readConfidence reads a confidence, and reports whether e has one.
func readConfidence(e *element, name string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.Replace(e.word(name), ",", ".", 1), 64)
	if err != nil || math.IsNaN(v) {
		return 0, false
	}
	return min(1, max(0, v)), true
}

// count reads a row, a column or a span. What is none reads as 0.
func count(text string) int {
	n, _ := strconv.Atoi(strings.TrimSpace(text))
	return min(maxLines, max(0, n))
}

// unless spells v, or nothing if it is the value that goes without saying.
func unless[T int | float64](v, implied T) string {
	if v == implied {
		return ""
	}
	return number(float64(v))
}
