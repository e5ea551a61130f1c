package train

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"sync/atomic"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/raster"
)

// A spool keeps decoded pages in a temporary file, so that each is decoded
// once and memory does not grow with their number.
type spool struct {
	file *os.File
	end  atomic.Int64
}

// Pages are stored with lines storedSpacing apart, or closer if they came so,
// and at each half of that size that sampling may want.
const (
	storedSpacing = 32
	storedSizes   = 3
	storedSide    = 6000 // at most
)

// A sheet is a page in the spool. Its labels are in pixels of its first picture.
type sheet struct {
	pictures [storedSizes]struct {
		at   int64
		size image.Point
	}
	labelsAt   int64
	labelBytes int
	lines      int
	levels     linemap.Levels
	spacing    float64
	text       float64 // the length of its lines, in spacings
}

func newSpool() (*spool, error) {
	file, err := os.CreateTemp("", "mistara-pages-*")
	if err != nil {
		return nil, err
	}
	// Where an open file can lose its name, not even a crash leaves it behind.
	_ = os.Remove(file.Name())
	return &spool{file: file}, nil
}

func (s *spool) Close() error {
	err := s.file.Close()
	if removal := os.Remove(s.file.Name()); !errors.Is(removal, os.ErrNotExist) {
		err = errors.Join(err, removal)
	}
	return err
}

func (s *spool) append(data []byte) (int64, error) {
	at := s.end.Add(int64(len(data))) - int64(len(data))
	if _, err := s.file.WriteAt(data, at); err != nil {
		return 0, fmt.Errorf("keeping decoded pages in %s: %w", os.TempDir(), err)
	}
	return at, nil
}

// add stores a page. It may be called by several goroutines at once.
func (s *spool) add(picture *image.Gray, labels []label, spacing float64) (sh sheet, err error) {
	size := picture.Rect.Size()
	scale := min(1, storedSpacing/spacing, storedSide/float64(max(size.X, size.Y)))
	sh = sheet{lines: len(labels), spacing: spacing * scale}
	for i := range sh.pictures {
		k := scale / float64(int(1)<<i)
		picture = raster.Resize(picture, max(1, int(float64(size.X)*k+0.5)), max(1, int(float64(size.Y)*k+0.5)))
		if i == 1 {
			sh.levels = linemap.Measure(picture)
		}
		sh.pictures[i].size = picture.Rect.Size()
		if sh.pictures[i].at, err = s.append(picture.Pix); err != nil {
			return sh, err
		}
	}

	var data []byte
	put := func(values ...float64) {
		for _, v := range values {
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(v)))
		}
	}
	for _, l := range labels {
		sh.text += l.course.Length() / spacing
		course, sided := l.course.Resample(l.spacing), 0.0
		if l.sided {
			sided = 1
		}
		put(sided, l.spacing*scale, l.blob*scale, l.baseline*scale)
		for _, line := range []geom.Polyline{course, l.edges[0], l.edges[1]} {
			put(float64(len(line)))
			for _, p := range line {
				put(p.X*scale, p.Y*scale)
			}
		}
	}
	sh.labelBytes = len(data)
	sh.labelsAt, err = s.append(data)
	return sh, err
}

// A reading is memory that one goroutine reuses for what it reads from a spool.
type reading struct {
	raw, pixels []byte
	labels      []label
	points      []geom.Point
}

func (s *spool) read(buffer *[]byte, at int64, n int) error {
	if cap(*buffer) < n {
		*buffer = make([]byte, n)
	}
	*buffer = (*buffer)[:n]
	_, err := s.file.ReadAt(*buffer, at)
	return err
}

// labels returns a sheet's labels, which are valid until r is used for others.
func (s *spool) labels(r *reading, sh *sheet) ([]label, error) {
	if err := s.read(&r.raw, sh.labelsAt, sh.labelBytes); err != nil {
		return nil, err
	}
	data := r.raw
	next := func() float64 {
		v := math.Float32frombits(binary.LittleEndian.Uint32(data))
		data = data[4:]
		return float64(v)
	}
	r.labels, r.points = r.labels[:0], r.points[:0]
	for len(data) > 0 {
		l := label{sided: next() != 0, spacing: next(), blob: next(), baseline: next()}
		for _, line := range []*geom.Polyline{&l.course, &l.edges[0], &l.edges[1]} {
			first := len(r.points)
			for range int(next()) {
				r.points = append(r.points, geom.Pt(next(), next()))
			}
			*line = r.points[first:]
		}
		r.labels = append(r.labels, l)
	}
	return r.labels, nil
}

// rows returns the rows from top up to bottom of one of a sheet's pictures.
func (s *spool) rows(r *reading, sh *sheet, which, top, bottom int) (*image.Gray, error) {
	p := sh.pictures[which]
	err := s.read(&r.pixels, p.at+int64(top*p.size.X), (bottom-top)*p.size.X)
	return &image.Gray{Pix: r.pixels, Stride: p.size.X, Rect: image.Rect(0, 0, p.size.X, bottom-top)}, err
}
