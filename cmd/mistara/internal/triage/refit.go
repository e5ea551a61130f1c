package triage

import (
	"context"
	"image"

	"github.com/mistara-dev/mistara/core/page"
)

// LostInk returns the IDs of the lines whose polygon in after leaves out a word's
// length of the letters that stood on their baseline, and in their polygon, in before.
// The two pages have the same lines, in the pixels of picture.
func LostInk(ctx context.Context, picture *image.Gray, before, after *page.Page) (ids []string, err error) {
	const (
		bodyHeight = 0.3 // of the band along the baseline that is examined, in line heights
		wordLength = 0.75
	)
	m, err := findInk(ctx, picture, after)
	if err != nil {
		return nil, err
	}
	ink := image.NewAlpha(m.bounds)
	for _, run := range m.runs {
		for x := run.X0; x < run.X1; x++ {
			ink.Pix[int(run.Y)*ink.Stride+int(x)] = 0xff
		}
	}
	step := 1 / m.scale
	for i, l := range after.Lines {
		old := before.Lines[i].Polygon
		if len(l.Baseline) < 2 || l.Baseline.Length()*m.scale > float64(4*(m.bounds.Dx()+m.bounds.Dy())) {
			continue
		}
		path, lostColumns := l.Baseline.Resample(step), 0.0
		for k, foot := range path {
			up, kept, lost := path.Tangent(k, int(m.lineHeight)).Up().Mul(step), 0, 0
			if after.Toplines {
				up = up.Mul(-1)
			}
			for height := 1.0; height < bodyHeight*m.lineHeight; height++ {
				switch v := foot.Add(up.Mul(height)); {
				case ink.AlphaAt(int(v.X*m.scale), int(v.Y*m.scale)).A == 0:
				case l.Polygon.Contains(v):
					kept++
				case len(old) < 3 || old.Contains(v):
					lost++
				}
			}
			if lost > kept {
				lostColumns++
			}
		}
		if lostColumns > wordLength*m.lineHeight {
			ids = append(ids, l.ID)
		}
	}
	return ids, ctx.Err()
}
