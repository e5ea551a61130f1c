package input

import (
	"errors"
	"image"
	"sync/atomic"

	"github.com/mistara-dev/mistara/core/scan"
)

// A pdf renders several pages at once. One scan.Document renders them in turn,
// so it opens more as workers ask, each with its own copy of the file.
type pdf struct {
	data  []byte
	pages int
	idle  chan *scan.Document
	count atomic.Int64 // of the documents that were asked for
}

func newPDF(first *scan.Document, data []byte) *pdf {
	const mostCopies, mostBytes = 256, 2 << 30
	p := &pdf{data: data, pages: first.Pages(), idle: make(chan *scan.Document, max(1, min(mostCopies, mostBytes/int64(len(data)))))}
	p.idle <- first
	p.count.Add(1)
	return p
}

func (p *pdf) Pages() int { return p.pages }

func (p *pdf) YCbCr(i int) (image.Image, error) {
	d := p.take()
	defer func() { p.idle <- d }()
	return d.YCbCr(i)
}

func (p *pdf) take() *scan.Document {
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

func (p *pdf) Close() (err error) {
	for len(p.idle) > 0 {
		err = errors.Join(err, (<-p.idle).Close())
	}
	return err
}
