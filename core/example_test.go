package core_test

import (
	"context"
	"fmt"
	"image"
	"image/draw"
	"log"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
)

// leaf stands for a scan. It has six rows of
// strokes, on baselines at y = 100, 150 and so on.
func leaf() image.Image {
	picture := image.NewGray(image.Rect(0, 0, 600, 450))
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	for y := 100; y <= 350; y += 50 {
		for x := 60; x < 540; x += 9 {
			draw.Draw(picture, image.Rect(x, y-16-x%4/3*10, x+4, y), image.Black, image.Point{}, draw.Src)
		}
	}
	return picture
}

func Example() {
	pages, err := synth.New(synth.Options{Kind: synth.Plain})
	if err != nil {
		log.Fatal(err)
	}
	picture, _ := pages.Page(1) // or scan.Decode of a file

	// The default method takes core.Options{Model: models.Default()}.
	segmenter, err := core.New(core.Options{Method: "blur"})
	if err != nil {
		log.Fatal(err)
	}
	p, err := segmenter.Segment(context.Background(), picture)
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range p.Lines[:2] {
		fmt.Println(line.ID, "in", line.Region, line.Polygon.Contains(line.Baseline[0]))
	}
	if err := segmenter.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// l1 in r1 true
	// l2 in r1 true
}

func ExampleRefit() {
	transcribed := &page.Page{Width: 600, Height: 450, Lines: []page.Line{
		{ID: "incipit", Text: "In principio", Baseline: geom.Polyline{{X: 60, Y: 100}, {X: 540, Y: 100}}},
	}}
	p, err := core.Refit(context.Background(), leaf(), transcribed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Lines[0].Text, p.Lines[0].Polygon.Contains(geom.Pt(300, 90)))
	// Output: In principio true
}

func ExampleEditor() {
	ctx, p := context.Background(), &page.Page{Width: 600, Height: 450}
	editor, err := core.NewEditor(ctx, leaf(), p)
	if err != nil {
		log.Fatal(err)
	}
	for _, y := range []float64{150, 100} {
		p.Lines = append(p.Lines, page.Line{Baseline: geom.Polyline{{X: 60, Y: y}, {X: 540, Y: y}}})
		if p, err = editor.Apply(ctx, p); err != nil {
			log.Fatal(err)
		}
	}
	for _, line := range p.Lines {
		fmt.Println(line.ID, "has ink down to row", line.Ink[len(line.Ink)-1].Y)
	}
	// Output:
	// l2 has ink down to row 99
	// l1 has ink down to row 149
}
