package geom

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
)

// MaxCoordinate is the greatest magnitude of a coordinate that is read from a file.
const MaxCoordinate = 10_000_000

// MarshalJSON spells p as [x, y].
func (p Point) MarshalJSON() ([]byte, error) { return appendPoint(nil, p), nil }

// MarshalJSON spells l as [[x, y], …].
func (l Polyline) MarshalJSON() ([]byte, error) { return marshalPoints(l), nil }

// MarshalJSON spells g as [[x, y], …].
func (g Polygon) MarshalJSON() ([]byte, error) { return marshalPoints(g), nil }

// UnmarshalJSON reads [x, y].
func (p *Point) UnmarshalJSON(data []byte) error {
	point, rest, ok := cutPoint(data)
	if !ok || len(bytes.TrimSpace(rest)) > 0 {
		return fmt.Errorf("a point must be a pair of coordinates, [x, y], not %.40q", data)
	}
	*p = point
	return nil
}

// UnmarshalJSON reads [[x, y], …].
func (l *Polyline) UnmarshalJSON(data []byte) (err error) {
	*l, err = unmarshalPoints(data)
	return err
}

// UnmarshalJSON reads [[x, y], …].
func (g *Polygon) UnmarshalJSON(data []byte) (err error) {
	*g, err = unmarshalPoints(data)
	return err
}

// Points are most of a page's JSON, so they are spelt and parsed without reflection.

func appendPoint(out []byte, p Point) []byte {
	out = strconv.AppendFloat(append(out, '['), p.X, 'f', -1, 64)
	return append(strconv.AppendFloat(append(out, ','), p.Y, 'f', -1, 64), ']')
}

func marshalPoints(points []Point) []byte {
	out := append(make([]byte, 0, 2+12*len(points)), '[')
	for i, p := range points {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendPoint(out, p)
	}
	return append(out, ']')
}

func unmarshalPoints(data []byte) (points []Point, err error) {
	rest, ok := bytes.CutPrefix(bytes.TrimSpace(data), []byte("["))
	if string(rest) == "null" || ok && string(bytes.TrimSpace(rest)) == "]" {
		return nil, nil
	}
	for ok {
		var p Point
		if p, rest, ok = cutPoint(rest); !ok {
			break
		}
		points, rest = append(points, p), bytes.TrimSpace(rest)
		if string(rest) == "]" {
			return points, nil
		}
		rest, ok = bytes.CutPrefix(rest, []byte(","))
	}
	return nil, fmt.Errorf("points must be pairs of coordinates, [[x, y], …], not %.40q", data)
}

// cutPoint reads the [x, y] at the start of data.
func cutPoint(data []byte) (p Point, rest []byte, ok bool) {
	data, opened := bytes.CutPrefix(bytes.TrimSpace(data), []byte("["))
	pair, rest, closed := bytes.Cut(data, []byte("]"))
	first, second, _ := bytes.Cut(pair, []byte(","))
	x, errX := strconv.ParseFloat(string(bytes.TrimSpace(first)), 64)
	y, errY := strconv.ParseFloat(string(bytes.TrimSpace(second)), 64)
	return Point{x, y}, rest, opened && closed && errX == nil && errY == nil && max(math.Abs(x), math.Abs(y)) <= MaxCoordinate
}
