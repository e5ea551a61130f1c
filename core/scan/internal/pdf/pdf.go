// Package pdf renders the pages of a scanned PDF file at the resolution of
// their images.
//
// It calls the C interface of PDFium, which is compiled to WebAssembly: natively
// the copy in go-pdfium, on wazero, and in a browser one that the host loads.
// Either is started by the first PDF file, and can reach no file and no network.
package pdf

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"slices"
	"sync"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/scan/internal/canvas"
	"github.com/mistara-dev/mistara/core/scan/internal/fault"
)

const format fault.Format = "PDF"

// maxBytes is the most that a file or a rendered page may take of PDFium's
// address space of 2 GiB.
const maxBytes = 1 << 30

// A File is an open PDF file.
type File struct {
	data  []byte
	pages int

	mutex    sync.Mutex
	closed   bool
	library  *library // nil after a failure, until the next page
	document int
}

// Open reads the table of pages.
func Open(data []byte) (*File, error) {
	if len(data) > maxBytes {
		return nil, format.TooLarge("the limit is 1 GiB: split it")
	}
	// PDFium would make up for the missing objects with blank paper.
	if end := bytes.LastIndex(data, []byte("startxref")); end < 0 || bytes.Contains(data[end:], []byte(" obj")) {
		return nil, format.Truncated()
	}
	f := &File{data: data}
	if err := f.load(); err != nil {
		return nil, err
	}
	f.pages = f.library.call("FPDF_GetPageCount", f.document)
	if f.pages < 1 {
		return nil, errors.Join(format.Invalid("it has no pages"), f.Close())
	}
	if f.pages > fault.MaxPages {
		return nil, errors.Join(format.TooLarge("more than %d pages", fault.MaxPages), f.Close())
	}
	return f, nil
}

// load starts a PDFium and gives it the file.
func (f *File) load() error {
	l, err := newLibrary()
	if err != nil {
		return err
	}
	at := l.call("malloc", len(f.data))
	if at == 0 {
		return errors.Join(outOfMemory(), l.close())
	}
	l.write(at, f.data)
	if f.document = l.call("FPDF_LoadMemDocument", at, len(f.data), 0); f.document != 0 {
		f.library = l
		return nil
	}
	const password, security = 4, 5
	switch l.call("FPDF_GetLastError") {
	case password, security:
		err = format.Unsupported("it is locked with a password or a certificate")
	default:
		err = format.Invalid("its pages cannot be found")
	}
	return errors.Join(err, l.close())
}

func outOfMemory() error { return format.TooLarge("the page does not fit in PDFium's memory") }

// Pages returns the number of pages.
func (f *File) Pages() int { return f.pages }

// Page renders page i upright, without its annotations.
func (f *File) Page(i int, output canvas.Output) (picture image.Image, orientation int, err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.closed {
		return nil, 0, errors.New("the PDF file is closed")
	}
	if f.library == nil {
		if err := f.load(); err != nil {
			return nil, 0, err
		}
	}
	picture, err = f.render(i, output)
	// PDFium keeps every stream that it has read, so that a long file would
	// fill its memory; and one that has failed is in no state to go on.
	if l := f.library; l.err != nil || l.size() > len(f.data)+maxKept {
		f.library = nil
		if l.err != nil {
			picture, err = nil, l.err
		}
		err = errors.Join(err, l.close())
	}
	return picture, 1, err
}

// maxKept is how much memory a PDFium may keep between pages, beside the file.
const maxKept = 128 << 20

func (f *File) render(i int, output canvas.Output) (image.Image, error) {
	l := f.library
	page := l.call("FPDF_LoadPage", f.document, i)
	if page == 0 {
		return nil, format.Invalid("the page cannot be read")
	}
	defer l.call("FPDF_ClosePage", page)
	paper, images := l.survey(page)
	view, size := frame(paper, images)
	if err := format.CheckSize(size.X, size.Y); err != nil {
		return nil, err
	}

	pix, err := l.draw(page, view, size, output == canvas.ToRGBA)
	if err != nil {
		return nil, err
	}

	// PDFium passes over an image that it cannot decode.
	if len(images) > 0 && !slices.ContainsFunc(pix, func(v uint8) bool { return v != 255 }) {
		decoded := l.call("FPDFImageObj_GetBitmap", principal(images).object)
		if decoded == 0 {
			return nil, format.Invalid("the page's image cannot be decoded")
		}
		l.call("FPDFBitmap_Destroy", decoded)
	}
	if output == canvas.ToRGBA {
		return &image.RGBA{Pix: pix, Stride: 4 * size.X, Rect: image.Rectangle{Max: size}}, nil
	}
	luma := &image.Gray{Pix: pix, Stride: size.X, Rect: image.Rectangle{Max: size}}
	if output == canvas.ToGray || !slices.ContainsFunc(pix, func(v uint8) bool { return v != 0 && v != 255 }) {
		return luma, nil
	}
	// The chroma comes from a second drawing at half the size, for which PDFium
	// has kept the decoded images.
	half := size.Add(image.Pt(1, 1)).Div(2)
	if pix, err = l.draw(page, then(view, geom.Affine{X: geom.Pt(0.5, 0), Y: geom.Pt(0, 0.5)}), half, true); err != nil {
		return nil, err
	}
	cb, cr := make([]uint8, len(pix)/4), make([]uint8, len(pix)/4)
	for i := range cb {
		_, cb[i], cr[i] = color.RGBToYCbCr(pix[4*i], pix[4*i+1], pix[4*i+2])
	}
	return canvas.WithChroma(luma, cb, cr, half.X), nil
}

// draw returns the pixels of a page, in grey or in RGBA.
func (l *library) draw(page int, view geom.Affine, size image.Point, colour bool) ([]uint8, error) {
	const gray, bgra, redFirst, white = 1, 4, 0x10, -1
	kind, depth, flags := gray, 1, 0
	if colour {
		kind, depth, flags = bgra, 4, redFirst
	}
	if size.X*size.Y > maxBytes/depth {
		return nil, outOfMemory()
	}
	buffer := l.call("malloc", depth*size.X*size.Y)
	if buffer == 0 {
		return nil, outOfMemory()
	}
	defer l.call("free", buffer)
	bitmap := l.call("FPDFBitmap_CreateEx", size.X, size.Y, kind, buffer, depth*size.X)
	defer l.call("FPDFBitmap_Destroy", bitmap)
	l.call("FPDFBitmap_FillRect", bitmap, 0, 0, size.X, size.Y, white)
	l.putFloats(view.X.X, view.X.Y, view.Y.X, view.Y.Y, view.Origin.X, view.Origin.Y, 0, 0, float64(size.X), float64(size.Y))
	l.call("FPDF_RenderPageBitmapWithMatrix", bitmap, page, l.scratch, l.scratch+6*4, flags)
	pix := make([]uint8, depth*size.X*size.Y)
	l.read(pix, buffer)
	return pix, nil
}

// Close releases PDFium's memory.
func (f *File) Close() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	l := f.library
	f.closed, f.library = true, nil
	if l == nil {
		return nil
	}
	return l.close()
}
