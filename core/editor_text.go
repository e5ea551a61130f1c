package core

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
)

func (t *transaction) setText(c Command) error {
	regions := c.allRegions()
	if len(c.Lines)+len(regions) != 1 {
		return c.needs("one line or one region")
	}
	for l := range t.eachLine(c.Lines) {
		if l.Text != c.Text {
			l.Text, l.Words = c.Text, t.respell(l, strings.Fields(c.Text))
		}
	}
	for _, id := range regions {
		t.Tree()[id].Text = c.Text
	}
	t.selectLines, t.selectRegions = c.Lines, regions
	return nil
}

// respell returns l's words for a new text. Those at either end that are still
// spelt the same stay as they are, and the new ones between share the room of the old.
func (t *transaction) respell(l *page.Line, tokens []string) []page.Word {
	if !slices.ContainsFunc(l.Words, func(w page.Word) bool { return w.Text != "" }) && len(tokens) != len(l.Words) {
		return l.Words // boxes without text, which cannot be matched yet
	}
	head, tail, old := 0, 0, l.Words
	for head < min(len(old), len(tokens)) && old[head].Text == tokens[head] {
		head++
	}
	for head+tail < min(len(old), len(tokens)) && old[len(old)-1-tail].Text == tokens[len(tokens)-1-tail] {
		tail++
	}
	old, tokens = old[head:len(old)-tail], tokens[head:len(tokens)-tail]
	var points []geom.Point
	for _, w := range old {
		points = append(points, w.Polygon...)
	}
	words, box := make([]page.Word, len(tokens)), geom.Bounds(points)
	if t.readsRightToLeft(l) {
		box.Min.X, box.Max.X = box.Max.X, box.Min.X
	}
	letters, seen := float64(utf8.RuneCountInString(strings.Join(tokens, " "))), 0.0
	for i, token := range tokens {
		w, from := &words[i], seen
		if i < len(old) {
			*w = old[i]
		} else {
			w.ID = t.ids.next("w")
		}
		if w.Text != token {
			w.Text, w.Glyphs, w.Confidence = token, nil, 0
		}
		if seen += float64(utf8.RuneCountInString(token) + 1); len(old) != len(tokens) && points != nil {
			x0, x1 := box.Min.Lerp(box.Max, from/letters).X, box.Min.Lerp(box.Max, (seen-1)/letters).X
			w.Polygon = geom.Bounds([]geom.Point{geom.Pt(x0, box.Min.Y).Round(), geom.Pt(x1, box.Max.Y).Round()}).Corners()
		}
	}
	return append([]page.Word(nil), slices.Concat(l.Words[:head], words, l.Words[len(l.Words)-tail:])...)
}

// readsRightToLeft reports whether the text of l starts at the end of its
// baseline. The script of its letters decides, or else the direction that is stated.
func (t *transaction) readsRightToLeft(l *page.Line) bool {
	votes := 0
	for _, r := range l.Text {
		if unicode.In(r, unicode.Arabic, unicode.Hebrew, unicode.Syriac, unicode.Thaana, unicode.Samaritan, unicode.Mandaic, unicode.Nko, unicode.Adlam) {
			votes++
		} else if unicode.IsLetter(r) {
			votes--
		}
	}
	if votes != 0 {
		return votes > 0
	}
	direction := l.Direction
	for r := range t.Tree().Up(l.Region) {
		direction = cmp.Or(direction, r.Direction)
	}
	return cmp.Or(direction, t.Direction) == page.RightToLeft
}

// splitText shares the words and the text of whole among pieces, which are in
// reading order. cuts are distances along its baseline. Words go where they lie.
// Where none say, the text parts at the spaces that are nearest in proportion.
func splitText(whole page.Line, cuts []float64, pieces []page.Line, rightToLeft bool) {
	pieceAt := func(distance float64) int {
		i, _ := slices.BinarySearch(cuts, distance)
		if rightToLeft {
			return len(cuts) - i
		}
		return i
	}
	for i := range pieces {
		pieces[i].Text, pieces[i].Words = "", nil
	}
	rest, spelt, k := whole.Text, len(whole.Words) > 0, 0
	for _, w := range whole.Words {
		if len(w.Polygon) > 0 {
			k = pieceAt(whole.Baseline.Project(geom.Bounds(w.Polygon).Centre()))
		}
		before, after, found := strings.Cut(rest, w.Text)
		if spelt = spelt && found && w.Text != ""; spelt {
			pieces[k].Text, rest = pieces[k].Text+before+w.Text, after
		}
		pieces[k].Words = append(pieces[k].Words, w)
	}
	if pieces[k].Text += rest; !spelt {
		for i := range pieces {
			pieces[i].Text = ""
		}
		letters, seen := float64(utf8.RuneCountInString(whole.Text)), 0.0
		for token := range strings.SplitAfterSeq(whole.Text, " ") {
			share := (seen + float64(utf8.RuneCountInString(strings.TrimSpace(token)))/2) / max(1, letters)
			if seen += float64(utf8.RuneCountInString(token)); rightToLeft {
				share = math.Abs(1 - share)
			}
			pieces[pieceAt(share*whole.Baseline.Length())].Text += token
		}
	}
	for i := range pieces {
		pieces[i].Text = strings.TrimSpace(pieces[i].Text)
	}
}

// joinText gives l the words and the text of parts, which are in reading order.
func joinText(l *page.Line, parts []page.Line) {
	hasWords := slices.ContainsFunc(parts, func(part page.Line) bool { return len(part.Words) > 0 })
	var texts []string
	l.Words = nil
	for _, part := range parts {
		if l.Words = append(l.Words, part.Words...); part.Text == "" {
			continue
		}
		if texts = append(texts, part.Text); hasWords && len(part.Words) == 0 {
			l.Words = append(l.Words, page.Word{Text: part.Text, Polygon: part.Polygon})
		}
	}
	l.Text = strings.Join(texts, " ")
}

// updateRegionTexts keeps a region's own text in step with its lines', if it was
// only a copy of theirs. Any other text of a region is left alone.
func (t *transaction) updateRegionTexts() {
	if !slices.ContainsFunc(t.Regions, func(r page.Region) bool { return r.Text != "" }) {
		return
	}
	old, was, now := t.before.Tree(), textsByRegion(t.before), textsByRegion(t.Page)
	for i := range t.Regions {
		r := &t.Regions[i]
		if r.Text != "" && was[r.ID] != now[r.ID] && old[r.ID] != nil && old[r.ID].Text == r.Text && sameWords(r.Text, was[r.ID]) {
			r.Text = now[r.ID]
		}
	}
}

func sameWords(a, b string) bool { return slices.Equal(strings.Fields(a), strings.Fields(b)) }

// textsByRegion returns the text of each region's lines, one to a row.
func textsByRegion(p *page.Page) map[string]string {
	rows := map[string][]string{}
	for _, l := range p.Lines {
		rows[l.Region] = append(rows[l.Region], l.Text)
	}
	texts := make(map[string]string, len(rows))
	for id := range rows {
		texts[id] = strings.TrimRight(strings.Join(rows[id], "\n"), "\n")
	}
	return texts
}
