package layout_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
)

// sketch makes a page from a drawing in which each run of one letter is a line,
// named for that letter.
func sketch(drawing string) *page.Page {
	const cell, spacing = 40, 30
	p := &page.Page{Width: 4000, Height: 4000}
	for row, text := range strings.Split(drawing, "\n") {
		text = strings.TrimLeft(text, "\t")
		for x := 0; x < len(text); {
			n := len(text[x:]) - len(strings.TrimLeft(text[x:], text[x:x+1]))
			if text[x] != ' ' {
				a, b := geom.Pt(float64(1500+cell*x), float64(1500+spacing*row)), geom.Pt(float64(1500+cell*(x+n)), float64(1500+spacing*row))
				p.Lines = append(p.Lines, page.Line{ID: text[x : x+1], Baseline: geom.Polyline{a, b}, Polygon: geom.Polygon{
					a.Add(geom.Pt(0, -20)), b.Add(geom.Pt(0, -20)), b.Add(geom.Pt(0, 5)), a.Add(geom.Pt(0, 5)),
				}})
			}
			x += n
		}
	}
	return p
}

// turn rotates the lines about the middle of the page.
func turn(p *page.Page, degrees float64) {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	centre := geom.Pt(float64(p.Width), float64(p.Height)).Mul(0.5)
	m := geom.Affine{Origin: centre, X: geom.Pt(cos, sin), Y: geom.Pt(-sin, cos)}
	for _, l := range p.Lines {
		for _, points := range [][]geom.Point{l.Baseline, l.Polygon} {
			for i, q := range points {
				points[i] = m.Apply(q.Sub(centre))
			}
		}
	}
}

// arrange shuffles the lines first, so that their order gives nothing away.
func arrange(p *page.Page) {
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(p.Lines), func(i, j int) { p.Lines[i], p.Lines[j] = p.Lines[j], p.Lines[i] })
	layout.Arrange(p)
}

// describe lists each region's zone and lines.
func describe(p *page.Page) string {
	var parts []string
	for _, r := range p.Regions {
		part := strings.TrimSuffix(r.Type, "Zone") + ":"
		for _, l := range p.Lines {
			if l.Region == r.ID {
				part += l.ID
			}
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}

func checkRegions(t *testing.T, p *page.Page) {
	t.Helper()
	at := 0
	for _, l := range p.Lines {
		for p.Regions[at].ID != l.Region {
			if at++; at == len(p.Regions) {
				t.Fatalf("line %s is out of its region's order", l.ID)
			}
		}
		ring := p.Regions[at].Polygon
		for i, a := range ring {
			edge := ring[(i+1)%len(ring)].Sub(a)
			if edge.Cross(ring[(i+2)%len(ring)].Sub(a)) <= 0 {
				t.Fatalf("region %s is not convex: %v", l.Region, ring)
			}
			for _, q := range l.Polygon {
				if q.X >= 0 && q.Y >= 0 && edge.Cross(q.Sub(a)) < 0 {
					t.Fatalf("line %s leaves its region at %v", l.ID, q)
				}
			}
		}
	}
}

func TestArrange(t *testing.T) {
	const columns = `
		   aaaaaaaaaa
		bbbbbbb  ggggggg
		ccccccc  hhhhhhh
		ddd      iiiiiii
		eeeeeee  jjjjjjj
		fffffff  kkkkkkk
		zzzzzzzzzzzzzzzz`
	for _, c := range []struct {
		name      string
		direction page.Direction
		drawing   string
		want      string
	}{
		{"columns", "", columns, "Main:a Main:bcdef Main:ghijk Main:z"},
		{"columns from the right", page.RightToLeft, columns, "Main:a Main:ghijk Main:bcdef Main:z"},
		{"broken rows", "", `
			aaaaaaaaaaaa
			bbbb  cccccc
			dddd  eeeeee
			ffffffffffff`, "Main:abcdef"},
		{"a letter", "", `
			        aaaa
			bbbb
			cccccccccccc
			dddddddddddd`, "Main:a Main:bcd"},
		{"a short second column", "", `
			aaaaaaa  iiiiiii
			bbbbbbb  jjjjjjj
			ccccccc  kkkkkkk
			ddddddd  lllllll
			eeeeeee
			fffffff
			ggggggg`, "Main:abcdefg Main:ijkl"},
		{"a spread whose second page starts higher", "", `
			            ffffff

			           gggggggg
			aaaaaaaa   hhhhhhhh
			bbbbbbbb   iiiiiiii
			cccccccc   jjjjjjjj`, "Main:abc Main:fghij"},
		{"margins", "", `
			    aaaaaaaaaaaa
			ww  bbbbbbbbbbbb
			xx  cccccccccccc
			    dddddddddddd  yy
			    eee           zz
			    ffffffffffff`, "Main:abcdef MarginText:wx MarginText:yz"},
		{"a table", "", `
			aa  bb  cc  dddddddd
			ee  ff  gg  hhhhhh
			ii  jj  kk  llllllll
			mm  nn  oo  pppp`, "Table:abcdefghijklmnop"},
		{"one line", "", "aaaa", "Main:a"},
		{"no lines", "", "", ""},
	} {
		for _, degrees := range []float64{0, 17, 90, 180, -75} {
			t.Run(fmt.Sprint(c.name, " at ", degrees), func(t *testing.T) {
				p := sketch(c.drawing)
				p.Direction = c.direction
				turn(p, degrees)
				arrange(p)
				if got := describe(p); got != c.want {
					t.Errorf("got %q, want %q", got, c.want)
				}
				checkRegions(t, p)
			})
		}
	}
}

func TestGeneratedPages(t *testing.T) {
	for _, kind := range []synth.Kind{synth.TwoColumns, synth.Spread, synth.Table, synth.Curved, synth.Verse, synth.Margins} {
		g, err := synth.New(synth.Options{Kind: kind})
		if err != nil {
			t.Fatal(err)
		}
		for seed := range uint64(2) {
			_, p := g.Page(seed)
			if s := scoreOrder(p); s.adjacent != s.pairs || s.pairs < 10 {
				t.Errorf("%s page %d: %+v", kind, seed, s)
			}
			checkRegions(t, p)
		}
	}
}

func TestRegionsWithoutTextAreKept(t *testing.T) {
	p := sketch("aaaa")
	p.Regions = []page.Region{{ID: "old"}, {ID: "r1", Kind: "Image", Type: "GraphicZone"}}
	arrange(p)
	if got := describe(p); got != "Main:a Graphic:" {
		t.Errorf("got %q", got)
	}
}

// Lines that cross, coincide, or have no length or no baseline are all kept.
func TestAnyLines(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		p := &page.Page{Width: 100, Height: 100}
		for i := range random.IntN(40) {
			points := make([]geom.Point, random.IntN(5))
			for k := range points {
				points[k] = geom.Pt(float64(random.IntN(10)*10), float64(random.IntN(10)*10))
			}
			line := page.Line{ID: fmt.Sprint(i), Polygon: points}
			if random.IntN(8) > 0 {
				line.Baseline = points
			}
			p.Lines = append(p.Lines, line)
		}
		arrange(p)
		checkRegions(t, p)
		seen := map[string]bool{}
		for _, l := range p.Lines {
			seen[l.ID] = true
		}
		if len(seen) != len(p.Lines) {
			t.Fatalf("seed %d: %d of %d lines are left", seed, len(seen), len(p.Lines))
		}
	}
}

// The time a line should stay level as the page grows.
func BenchmarkArrange(b *testing.B) {
	for _, rows := range []int{25, 250, 2500} {
		p := sketch(strings.Repeat("aaaaaaaa bbbbbbbb cccccccc dddddddd\n", rows))
		b.Run(fmt.Sprint(len(p.Lines), " lines"), func(b *testing.B) {
			for b.Loop() {
				layout.Arrange(p)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(p.Lines)), "ns/line")
		})
	}
}
