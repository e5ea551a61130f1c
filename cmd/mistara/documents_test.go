package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/synth"
)

func asTIFF(pages []*image.Gray) []byte {
	data := []byte("II*\x00")
	for _, p := range pages {
		size := uint32(len(p.Pix))
		start := uint32(len(data) + 4)
		data = append(append(binary.LittleEndian.AppendUint32(data, start+size), p.Pix...), 7, 0)
		for _, field := range [][2]uint32{{256, uint32(p.Stride)}, {257, uint32(p.Rect.Dy())}, {258, 8}, {259, 1}, {262, 1}, {273, start}, {279, size}} {
			const long = 4 << 16
			data, _ = binary.Append(data, binary.LittleEndian, [3]uint32{field[0] | long, 1, field[1]})
		}
	}
	return append(data, 0, 0, 0, 0)
}

// asPDF leaves out the table of objects, which readers rebuild.
func asPDF(pages []*image.Gray) []byte {
	out, kids := bytes.NewBufferString("%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"), ""
	for i, p := range pages {
		n, w, h := 3+3*i, p.Stride, p.Rect.Dy()
		kids += fmt.Sprintf("%d 0 R ", n)
		drawing := fmt.Sprintf("%d 0 0 %d 0 0 cm /I Do", w, h)
		fmt.Fprintf(out, "%d 0 obj<</Type/Page/MediaBox[0 0 %d %d]/Contents %d 0 R/Resources<</XObject<</I %d 0 R>>>>>>endobj\n", n, w, h, n+1, n+2)
		fmt.Fprintf(out, "%d 0 obj<</Length %d>>stream\n%s\nendstream endobj\n", n+1, len(drawing), drawing)
		fmt.Fprintf(out, "%d 0 obj<</Subtype/Image/Width %d/Height %d/ColorSpace/DeviceGray/BitsPerComponent 8/Length %d>>stream\n%s\nendstream endobj\n", n+2, w, h, len(p.Pix), p.Pix)
	}
	fmt.Fprintf(out, "2 0 obj<</Type/Pages/Count %d/Kids[%s]>>endobj\ntrailer<</Root 1 0 R>>\nstartxref\n0\n%%%%EOF", len(pages), kids)
	return out.Bytes()
}

// The first page is blank, so lines that were learnt on it would score 0.
func TestSegmentCorrectAndTrainOnDocuments(t *testing.T) {
	g, err := synth.New(synth.Options{Kind: synth.Plain})
	if err != nil {
		t.Fatal(err)
	}
	source, _ := g.Page(1)
	const side = 700
	var pages []*image.Gray
	for range 3 {
		pages = append(pages, &image.Gray{Pix: bytes.Repeat([]byte{220}, side*side), Stride: side, Rect: image.Rect(0, 0, side, side)})
	}
	for i, p := range pages[1:] {
		for y := range side {
			copy(p.Pix[y*side:][:side], source.Pix[(y+i*(source.Rect.Dy()-side))*source.Stride:])
		}
	}
	for book, data := range map[string][]byte{"book.tif": asTIFF(pages), "book.pdf": asPDF(pages)} {
		t.Chdir(t.TempDir())
		store(t, book, data)
		succeed(t, nil, "segment --pages 2- --out out "+book)
		for _, name := range []string{"book.p0002.xml", "book.p0003.xml"} {
			p := parsed(t, contents(t, "out")[name])
			p.Lines[0].Baseline[0].X += 3
			store(t, "out/"+name, written(t, "page", p))
		}
		var before float64
		printed := succeed(t, nil, "train --from default --steps 1 --patch 64 --batch 1 --generated 0 --backend cpu --out ours.onnx out "+book)
		if _, err := fmt.Sscanf(printed, "before: cBAD F %f", &before); err != nil || before < 0.7 {
			t.Errorf("%s: the pages do not fit their lines:\n%s", book, printed)
		}
		if p := parsed(t, succeed(t, nil, "segment --model ours.onnx --pages 3 "+book)); len(p.Lines) == 0 || !strings.HasSuffix(p.Image, "#page=3") {
			t.Errorf("%s has %d lines", p.Image, len(p.Lines))
		}
	}
}
