package input

import (
	"errors"
	"image"
	"sync/atomic"

	"github.com/mistara-dev/mistara/core/scan"
)

// A pdfPool renders several pages at once. One scan.Document renders them in turn,
// so it opens more as workers ask, each with its own copy of the file.
type pdfPool struct {
	data  []byte
	pages int
	idle  chan *scan.Document
	count atomic.Int64 // of the documents that were asked for
}

func newPDF(first *scan.Document, data []byte) *pdfPool {
	const maxCopies, maxBytes = 256, 2 << 30
	p := &pdfPool{data: data, pages: first.Pages(), idle: make(chan *scan.Document, max(1, min(maxCopies, maxBytes/int64(len(data)))))}
	p.idle <- first
	p.count.Add(1)
	return p
}

func (p *pdfPool) Pages() int { return p.pages }

func (p *pdfPool) Reduced(i, minSide int) (image.Image, scan.Orientation, image.Point, error) {
	d := p.take()
	defer func() { p.idle <- d }()
	return d.Reduced(i, minSide)
}

func (p *pdfPool) take() *scan.Document {
	select {
	case d := <-p.idle:
		return d
	default:
	}
	if p.count.Add(1) <= int64(cap(p.idle)) {
		if d, err := scan.Open(p.data); err == nil { // else one that is open will do
			return d
		}
	}
	return <-p.idle
}

func (p *pdfPool) Close() (err error) {
	for len(p.idle) > 0 {
		err = errors.Join(err, (<-p.idle).Close())
	}
	return err
}
