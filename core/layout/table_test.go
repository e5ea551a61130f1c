package layout_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/page"
)

// asTable puts all lines, shuffled, in one TableZone, and tabulates it.
func asTable(p *page.Page) {
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(p.Lines), func(i, j int) { p.Lines[i], p.Lines[j] = p.Lines[j], p.Lines[i] })
	p.Regions = []page.Region{{ID: "t", Type: page.TableZone}}
	for i := range p.Lines {
		p.Lines[i].Region = "t"
	}
	layout.Tabulate(p)
}

// describeCells lists the lines in their order, each cell's after its row, column and span.
func describeCells(t *testing.T, p *page.Page) string {
	text, last := "", "t"
	for _, l := range p.Lines {
		if r := p.Regions[slices.IndexFunc(p.Regions, func(r page.Region) bool { return r.ID == l.Region })]; r.ID != last {
			text, last = text+fmt.Sprintf(" %d%d%s", r.Cell.Row, r.Cell.Column, strings.Repeat("+", max(0, r.Cell.ColumnSpan-1))), r.ID
			if r.Parent != "t" || !r.Polygon.Covers(l.Polygon.Edge()) || !p.Regions[0].Polygon.Covers(r.Polygon.Edge()) {
				t.Errorf("%s does not hold its line, or is not in its table", r.ID)
			}
		}
		text += l.ID
	}
	return strings.TrimSpace(text)
}

func TestTabulate(t *testing.T) {
	for name, c := range map[string]struct {
		direction     page.Direction
		drawing, want string
	}{
		"one line to a cell": {"", `
			aa bbb cc
			dd eee ff
			gg     hh
			ii jjj kk
			ll mmm nn`, "00a 01b 02c 10d 11e 12f 20g 22h 30i 31j 32k 40l 41m 42n"},
		"right to left": {page.RightToLeft, `
			bbb a
			ddd c
			fff e
			hhh g`, "00a 01b 10c 11d 20e 21f 30g 31h"},
		"entries that run on": {"", `
			a bbbbbbb e
			  ccccccc
			  ddd
			f ggggggg i
			  hhhh
			j kkkkkkk m
			  lllllll
			n ooooooo p`, "00a 01bcd 02e 10f 11gh 12i 20j 21kl 22m 30n 31o 32p"},
		"a spanning entry": {"", `
			aaa bbb ccc
			ddd eee fff
			ggggggggggg
			hhh iii jjj
			kkk lll mmm`, "00a 01b 02c 10d 11e 12f 20++g 30h 31i 32j 40k 41l 42m"},
	} {
		for _, degrees := range []float64{0, 17, 180} {
			p := sketch(c.drawing)
			p.Direction = c.direction
			turn(p, degrees)
			asTable(p)
			if got := describeCells(t, p); got != c.want || p.Regions[0].Kind != page.KindTable {
				t.Errorf("%s at %v°:\n got %s\nwant %s", name, degrees, got, c.want)
			}
		}
	}
}

func TestProseAndListsGetNoCells(t *testing.T) {
	for row, want := range map[string]string{
		"aaaaaaaaaaaa": page.MainZone, "aaaaaaaaaa bbbbbbbbbb": page.MainZone, "aaa": page.TableZone,
	} {
		p := sketch(strings.Repeat(row+"\n", 12))
		if asTable(p); len(p.Regions) != 1 || p.Regions[0].Type != want {
			t.Errorf("rows of %q give %d regions, the first a %s", row, len(p.Regions), p.Regions[0].Type)
		}
	}
}

// cellContents returns the set of lines in each region.
func cellContents(p *page.Page) map[string]bool {
	lines, cells := map[string][]string{}, map[string]bool{}
	for _, l := range p.Lines {
		lines[l.Region] = append(lines[l.Region], l.ID)
	}
	for _, ids := range lines {
		cells[strings.Join(slices.Sorted(slices.Values(ids)), " ")] = true
	}
	return cells
}

// A cell is right if it holds exactly the lines of a true one.
func TestCellsOfRealRegisters(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/tables"), "*", "*.xml"))
	right, all := 0, 0
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		p, err := format.Read(data)
		if err != nil {
			t.Fatal(err)
		}
		truth := cellContents(p)
		asTable(p)
		for cell := range cellContents(p) {
			if all++; truth[cell] {
				right += 2
			}
		}
		all += len(truth)
	}
	f := float64(right) / float64(all)
	if t.Logf("F of cells: %.3f", f); !(f >= 0.87) {
		t.Fail()
	}
}

func BenchmarkTabulate(b *testing.B) {
	for _, rows := range []int{100, 1000} {
		b.Run(fmt.Sprint(rows, " rows"), func(b *testing.B) {
			p := &page.Page{Width: 2000, Height: 30 * (rows + 2)}
			for i := range 10 * rows {
				at := geom.Pt(float64(20+i%10*150), float64(30+i/10*30))
				p.Lines = append(p.Lines, page.Line{Baseline: geom.Polyline{at, at.Add(geom.Pt(100, 0))}})
			}
			for b.Loop() {
				asTable(p)
			}
		})
	}
}
