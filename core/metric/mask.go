package metric

import (
	"image"
	"image/color"
	"math"
	"math/bits"
)

// A Mask marks the ink of a page.
//
// It does not use the binarisation of the segmenter, so that improving the one
// cannot move the figures by which it is judged.
type Mask struct {
	width, height int
	words         []uint64 // a bit for each pixel, row after row without gaps
	before        []int    // for each word, the bits set in all earlier ones
}

func newMask(size image.Point) *Mask {
	return &Mask{width: size.X, height: size.Y, words: make([]uint64, size.X*size.Y/64+1)}
}

func (m *Mask) set(x, y int) {
	i := uint(y*m.width + x)
	m.words[i/64] |= 1 << (i % 64)
}

func (m *Mask) index() *Mask {
	m.before = make([]int, len(m.words))
	for i, w := range m.words[:len(m.words)-1] {
		m.before[i+1] = m.before[i] + bits.OnesCount64(w)
	}
	return m
}

// rank returns the number of ink pixels that come before (x, y).
func (m *Mask) rank(x, y int) int {
	i := uint(y*m.width + x)
	return m.before[i/64] + bits.OnesCount64(m.words[i/64]&(1<<(i%64)-1))
}

// CodedInk returns the ink of a DIVA-HisDB label picture, in which red marks a
// boundary pixel and the lowest bit of blue the background.
func CodedInk(labels image.Image) *Mask {
	bounds := labels.Bounds()
	m := newMask(bounds.Size())
	at := func(x, y int) color.RGBA { return color.RGBAModel.Convert(labels.At(x, y)).(color.RGBA) }
	if rgba, ok := labels.(*image.RGBA); ok {
		at = rgba.RGBAAt
	}
	for y := range m.height {
		for x := range m.width {
			if c := at(bounds.Min.X+x, bounds.Min.Y+y); c.R < 128 && c.B&1 == 0 {
				m.set(x, y)
			}
		}
	}
	return m.index()
}

// Ink returns the dark pixels of a picture that has at most two greys. For any
// other it uses Sauvola's threshold, with k = 0.2, R = 128 and a window of a
// fortieth of the long side.
func Ink(picture *image.Gray) *Mask {
	m := newMask(picture.Rect.Size())
	row := func(y int) []byte { return picture.Pix[y*picture.Stride:][:m.width] }
	var seen [256]bool
	greys := 0
	for y := 0; y < m.height && greys <= 2; y++ {
		for _, v := range row(y) {
			if !seen[v] {
				seen[v], greys = true, greys+1
			}
		}
	}
	if greys > 2 {
		m.sauvola(row)
		return m.index()
	}
	for y := range m.height {
		for x, v := range row(y) {
			if v < 128 {
				m.set(x, y)
			}
		}
	}
	return m.index()
}

// sauvola slides the window over the picture, which is mirrored at its edges.
func (m *Mask) sauvola(row func(y int) []byte) {
	type moments struct{ sum, squares int64 }
	r := max(7, max(m.width, m.height)/80)
	area := float32((2*r + 1) * (2*r + 1))
	columns := make([]moments, m.width+2*r) // over the window's rows; column x is at x+r
	add := func(y int, sign int64) {
		inner := columns[r:][:m.width]
		for x, grey := range row(mirror(y, m.height)) {
			v := sign * int64(grey)
			inner[x].sum += v
			inner[x].squares += v * int64(grey)
		}
	}
	for y := -r; y < r; y++ {
		add(y, 1)
	}
	for y := range m.height {
		add(y+r, 1)
		for k := range r {
			columns[k] = columns[r+mirror(k-r, m.width)]
			columns[r+m.width+k] = columns[r+mirror(m.width+k, m.width)]
		}
		var sum, squares int64
		for _, c := range columns[:2*r] {
			sum, squares = sum+c.sum, squares+c.squares
		}
		for x, grey := range row(y) {
			sum, squares = sum+columns[x+2*r].sum, squares+columns[x+2*r].squares
			if mean := float32(sum) / area; float32(grey) < mean { // the threshold never exceeds the mean
				spread := float32(math.Sqrt(float64(max(float32(squares)/area-float32(mean*mean), 0))))
				if float32(grey) < mean*(0.8+float32(0.2*spread/128)) {
					m.set(x, y)
				}
			}
			sum, squares = sum-columns[x].sum, squares-columns[x].squares
		}
		add(y-r, -1)
	}
}

// mirror folds i into [0, n), repeating the pixels at the edges.
func mirror(i, n int) int {
	i = (i%(2*n) + 2*n) % (2 * n)
	return min(i, 2*n-1-i)
}
