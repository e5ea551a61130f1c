package files

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
)

// ErrOtherPage is the error for a result whose page of a document has other pixels than it had.
var ErrOtherPage = errors.New("it was made from another picture than this page: pages were inserted, removed or replaced")

// A Loader reads pairs. It keeps the last document of several pages open, so it
// should be closed. Its zero value is ready, and it is safe for concurrent use.
type Loader struct {
	mu       sync.Mutex
	file     File
	document *scan.Document
}

// Load returns the picture of a pair, as [scan.Document.YCbCr] does, and its result
// in that picture's pixels. If the result describes the stored pixels of a picture
// with an orientation tag, as OCR-D's do, the picture is not turned. Errors name
// the file.
func (l *Loader) Load(pair Pair) (image.Image, *page.Page, error) {
	p, err := pair.Result.ReadPage()
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", pair.Result.Path(), err)
	}
	picture, orientation, err := l.stored(pair.Picture, pair.Page)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", pair.Picture.Path(), err)
	}
	if pair.Page > 0 && p.ImageDigest != "" && p.ImageDigest != Digest(picture, orientation) {
		return nil, nil, fmt.Errorf("%s: %w", pair.Result.Path(), ErrOtherPage)
	}
	if !DescribesStored(p, picture, orientation) {
		picture = orientation.Apply(picture)
	}
	if p, err = p.Resize(picture.Bounds().Dx(), picture.Bounds().Dy()); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", pair.Result.Path(), err)
	}
	return picture, p, nil
}

// Pages returns the number of pages of a picture file.
func (l *Loader) Pages(f File) (pages int, err error) {
	err = l.open(f, func(d *scan.Document) error {
		pages = d.Pages()
		return nil
	})
	if err != nil {
		return 0, fmt.Errorf("%s: %w", f.Path(), err)
	}
	return pages, nil
}

// Picture returns a page, from 1, of a picture file that has no result.
func (l *Loader) Picture(f File, number int) (image.Image, error) {
	picture, orientation, err := l.stored(f, number)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path(), err)
	}
	return orientation.Apply(picture), nil
}

func (l *Loader) stored(f File, number int) (picture image.Image, orientation scan.Orientation, err error) {
	err = l.open(f, func(d *scan.Document) (err error) {
		if number == 0 && d.Pages() > 1 {
			return WhichPageError(f, d.Pages())
		}
		picture, orientation, err = d.Stored(max(0, number-1))
		return err
	})
	return picture, orientation, err
}

// WhichPageError returns the error for a result that names no page of a document of several.
func WhichPageError(document File, pages int) error {
	return fmt.Errorf("it has %d pages, and its result does not say which it describes: name that of page 1 %s.xml",
		pages, PageStem(WithoutExtension(document.Name), 1))
}

// open lends f's document to use. Files of one page are decoded side by side.
func (l *Loader) open(f File, use func(*scan.Document) error) error {
	if l.mu.Lock(); l.file == f {
		defer l.mu.Unlock()
		return use(l.document)
	}
	l.mu.Unlock()
	data, err := f.Read()
	if err != nil {
		return err
	}
	d, err := scan.Open(data)
	if err != nil {
		return err
	}
	err = use(d)
	if d.Pages() > 1 {
		l.mu.Lock()
		l.file, l.document, d = f, d, l.document
		l.mu.Unlock()
	}
	if d != nil {
		_ = d.Close() // It was only read.
	}
	return err
}

// Close frees the open document.
func (l *Loader) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	d := l.document
	if l.file, l.document = (File{}), nil; d == nil {
		return nil
	}
	return d.Close()
}

// DescribesStored reports whether p describes a picture as it is stored, and not as
// its orientation tag turns it. The page's size tells a quarter turn. Where both
// fit, the view wins whose writing lies along p's baselines.
func DescribesStored(p *page.Page, stored image.Image, orientation scan.Orientation) bool {
	if orientation == scan.Upright {
		return false
	}
	luma := scan.Luma(stored)
	turned := scan.Luma(orientation.Apply(luma))
	asStored, storedErr := p.Resize(luma.Rect.Dx(), luma.Rect.Dy())
	asTurned, turnedErr := p.Resize(turned.Rect.Dx(), turned.Rect.Dy())
	if storedErr != nil || turnedErr != nil {
		return storedErr == nil
	}
	return baselineFit(asStored, luma) > baselineFit(asTurned, turned)
}

// baselineFit returns how many more strokes there are near p's baselines than in the
// emptiest band beside them. It holds for baselines drawn through the letters too.
func baselineFit(p *page.Page, picture *image.Gray) float64 {
	step := float64(max(picture.Rect.Dx(), picture.Rect.Dy())) / 500 // about a third of a small letter's height
	if p.Toplines {
		step = -step
	}
	const below, above = 5, 7 // steps
	var profile [below + 1 + above]float64
	for _, l := range p.Lines {
		for i := range profile {
			profile[i] += strokesAlong(l.Baseline, float64(i-below)*step, picture)
		}
	}
	return slices.Max(profile[below-1:below+4]) - slices.Min(profile[:])
}

// strokesAlong sums the changes of grey along a path, offset to its left.
func strokesAlong(path geom.Polyline, offset float64, picture *image.Gray) (sum float64) {
	const maxSamples = 4000 // of one segment
	for i := 1; i < len(path); i++ {
		a, b := path[i-1], path[i]
		length := a.Dist(b)
		steps, previous := min(length/2, maxSamples), -1.0
		for step := 0.0; step < steps; step++ {
			t, left := step/steps, offset/length
			at := image.Pt(int(a.X+t*(b.X-a.X)+left*(b.Y-a.Y)), int(a.Y+t*(b.Y-a.Y)-left*(b.X-a.X)))
			if !at.In(picture.Rect) {
				continue
			}
			grey := float64(picture.GrayAt(at.X, at.Y).Y)
			if previous >= 0 {
				sum += math.Abs(grey - previous)
			}
			previous = grey
		}
	}
	return sum
}
