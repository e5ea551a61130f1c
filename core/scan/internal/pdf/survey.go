package pdf

import (
	"image"

	"github.com/mistara-dev/mistara/core/geom"
)

// A placement is an image on a page.
type placement struct {
	object int // PDFium's
	pixels image.Point
	place  geom.Affine // from the unit square to points on the page as displayed
}

// survey returns the size of a page as displayed, in points, and its images.
func (l *library) survey(page int) (paper geom.Point, images []placement) {
	l.call("FPDF_GetPageBoundingBox", page, l.scratch)
	box := l.points() // top left and bottom right, with y upwards
	paper = geom.Pt(box[1].X-box[0].X, box[0].Y-box[1].Y)
	display := geom.Affine{Origin: geom.Pt(-box[0].X, box[0].Y), X: geom.Pt(1, 0), Y: geom.Pt(0, -1)}
	for range l.call("FPDFPage_GetRotation", page) & 3 {
		display = then(display, geom.Affine{Origin: geom.Pt(paper.Y, 0), X: geom.Pt(0, 1), Y: geom.Pt(-1, 0)})
		paper.X, paper.Y = paper.Y, paper.X
	}

	// No scan is made of more objects than this. PDFium limits their nesting.
	left := 20_000
	var walk func(count, get string, parent int, outer geom.Affine)
	walk = func(count, get string, parent int, outer geom.Affine) {
		const imageObject, formObject = 3, 5
		for i, n := 0, l.call(count, parent); i < n && left > 0; i, left = i+1, left-1 {
			object := l.call(get, parent, i)
			kind := l.call("FPDFPageObj_GetType", object)
			if kind != imageObject && kind != formObject || l.call("FPDFPageObj_GetMatrix", object, l.scratch) == 0 {
				continue
			}
			m := l.points()
			place := then(geom.Affine{X: m[0], Y: m[1], Origin: m[2]}, outer)
			if kind == formObject {
				walk("FPDFFormObj_CountObjects", "FPDFFormObj_GetObject", object, place)
			} else if l.call("FPDFImageObj_GetImagePixelSize", object, l.scratch, l.scratch+4) != 0 {
				size := l.words()
				if p := (placement{object, image.Pt(int(size[0]), int(size[1])), place}); p.area() > 0 {
					images = append(images, p)
				}
			}
		}
	}
	walk("FPDFPage_CountObjects", "FPDFPage_GetObject", page, display)
	return paper, images
}

// then returns the map that applies a and then b.
func then(a, b geom.Affine) geom.Affine {
	return geom.Affine{Origin: b.Apply(a.Origin), X: b.Turn(a.X), Y: b.Turn(a.Y)}
}
