package fcn

import (
	"math"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn"
)

// maps is the network's output for a view, [1, h, w, linemap.Channels].
// Positions and lengths in it are in its own pixels.
type maps struct {
	nn.Tensor
	classes classMaps    // the further channels
	stride  int          // the view's pixels to one of these
	unit    float64      // the line spacing where Size is 0
	text    textGeometry // of its main text; zero if there is none
	shown   rendering    // what the line network saw
}

// newMaps returns the maps of a network whose lines are best so many input pixels apart.
func newMaps(t nn.Tensor, spacing float64, stride int) maps {
	return maps{Tensor: t, stride: stride, unit: spacing / float64(stride)}
}

func (m maps) holds(p geom.Point) bool {
	return p.X >= 0 && p.Y >= 0 && p.X < float64(m.W) && p.Y < float64(m.H)
}

// index returns the number of the pixel nearest to p.
func (m maps) index(p geom.Point) int {
	return min(m.H-1, max(0, int(p.Y)))*m.W + min(m.W-1, max(0, int(p.X)))
}

func (m maps) pixel(i int) *[linemap.Channels]float32 {
	return (*[linemap.Channels]float32)(m.Data[i*linemap.Channels:])
}

// chance returns the probability of a logistic channel at p, interpolated linearly.
func (m maps) chance(channel int, p geom.Point) float64 {
	if !m.holds(p) {
		return 0
	}
	x, y := max(0, p.X-0.5), max(0, p.Y-0.5)
	column, row := min(int(x), m.W-2), min(int(y), m.H-2)
	fx, fy := x-float64(column), y-float64(row)
	above := m.Data[(row*m.W+column)*linemap.Channels+channel:]
	below := above[m.W*linemap.Channels:]
	a, b, c, d := float64(above[0]), float64(above[linemap.Channels]), float64(below[0]), float64(below[linemap.Channels])
	top, bottom := a+fx*(b-a), c+fx*(d-c)
	return logistic(top + fy*(bottom-top))
}

// logistic is 1/(1 + e⁻ᶻ) to within 0.002, by a series that is several times
// quicker than math.Exp in WebAssembly. It is 0 for NaN.
func logistic(z float64) float64 {
	if !(z > -16) {
		return 0
	}
	x := min(math.Abs(z), 16) / 4
	e := 1 + x*(1+x*(0.5+x*(1.0/6+x/24)))
	e *= e
	e *= e
	if z < 0 {
		return 1 / (1 + e)
	}
	return e / (1 + e)
}

// octaves returns a pixel's Size, within the range that the network was taught.
func octaves(pixel *[linemap.Channels]float32) float64 {
	if v := float64(pixel[linemap.Size]); v > -2.5 {
		return min(v, 3)
	}
	return -2.5
}

// spacing returns the line spacing at p.
func (m maps) spacing(p geom.Point) float64 {
	return m.unit * math.Exp2(octaves(m.pixel(m.index(p))))
}

// axis returns the direction of the line at p, one way or the other.
func (m maps) axis(p geom.Point) geom.Point {
	pixel := m.pixel(m.index(p))
	return halfAngle(geom.Pt(float64(pixel[linemap.AxisCos]), float64(pixel[linemap.AxisSin])))
}

// halfAngle returns (cos θ, sin θ) for a multiple of (cos 2θ, sin 2θ), pointing right.
func halfAngle(double geom.Point) geom.Point {
	double = double.Unit()
	if !(math.Abs(double.X) <= 1) {
		return geom.Pt(1, 0)
	}
	return geom.Pt(math.Sqrt((1+double.X)/2), math.Copysign(math.Sqrt((1-double.X)/2), double.Y))
}

// run returns the direction of the baseline at a pixel. It is short where the
// network cannot tell the letters' upper side.
func run(pixel *[linemap.Channels]float32) geom.Point {
	return geom.Pt(2*logistic(float64(pixel[linemap.RunCos]))-1, 2*logistic(float64(pixel[linemap.RunSin]))-1)
}

// crest returns how far along across from p, between from and to, the middle
// of a ridge of a channel lies, and the ridge's height.
func (m maps) crest(channel int, p, across geom.Point, from, to float64) (offset, height float64) {
	const samples = 7
	sum := 1e-9
	for i := range samples {
		t := from + (to-from)*float64(i)/(samples-1)
		c := m.chance(channel, p.Add(across.Mul(t)))
		sum, offset, height = sum+c*c, offset+c*c*t, max(height, c)
	}
	return offset / sum, height
}
