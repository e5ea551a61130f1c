package synth

import (
	"bytes"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/harfbuzz"
	"golang.org/x/image/font/gofont/goitalic"
	"golang.org/x/image/font/gofont/goregular"

	"github.com/mistara-dev/mistara/core/geom"
)

// vocabularySize is how many words are shaped for a typeface, with marks and
// again without. No two copies of a word look alike on the page.
const vocabularySize = 250

// A typeface is a font that writes one script.
type typeface struct {
	script  *script
	hanging bool // nastaliq: each word slopes down to the line
	early   bool // its upright, even strokes stand for early Greek minuscule
	// vocabulary shapes the words on first use.
	vocabulary func() *vocabulary
}

// A vocabulary's lengths are in bodies, with x along the line and y up.
type vocabulary struct {
	bare, marked      []word
	capitals, figures []word  // either may be empty
	dittos            []word  // dashes and ditto marks
	stroke            float64 // the mean width of a stroke
}

type word struct {
	glyphs []placedGlyph
	image  *wordImage // instead of glyphs, for a word cut from a real page
	width  float64    // of the ink, which starts at 0
}

type placedGlyph struct {
	*glyph
	at geom.Point
}

// findFonts maps the name of each file under dirs to its path.
func findFonts(dirs []string) (map[string]string, error) {
	files := map[string]string{}
	for _, dir := range dirs {
		err := filepath.WalkDir(dir+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				files[entry.Name()] = path
			}
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("font folder: %w", err)
		}
	}
	return files, nil
}

// loadFaces returns those of a script's fonts that are among files, or else
// the Go fonts if they can write it.
func loadFaces(s *script, files map[string]string) ([]*typeface, error) {
	var faces []*typeface
	for _, name := range s.fonts {
		path, ok := files[name]
		if !ok {
			continue
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if faces, err = appendFace(faces, s, data, name); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	if len(faces) > 0 {
		return faces, nil
	}
	faces, err := appendFace(nil, s, goregular.TTF, "")
	if err != nil {
		return nil, err
	}
	return appendFace(faces, s, goitalic.TTF, "")
}

// appendFace adds the font in data to faces if it has the script's letters.
func appendFace(faces []*typeface, s *script, data []byte, name string) ([]*typeface, error) {
	collection, err := font.ParseTTC(bytes.NewReader(data))
	if err != nil || len(collection) == 0 {
		return faces, err
	}
	face := collection[0]
	id, ok := face.NominalGlyph(s.gauge)
	extents, _ := face.GlyphExtents(id)
	if !ok || extents.YBearing <= 0 {
		return faces, nil
	}
	t := &typeface{script: s, hanging: strings.Contains(name, "Nastaliq"), early: s.name == Greek && strings.Contains(name, "Sans")}
	floor := 0.0
	if s.name == Hebrew { // scribal fonts hang their letters below the font's baseline
		floor = float64(extents.YBearing + extents.Height)
	}
	if lam, ok := face.NominalGlyph('ل'); ok && s.name == Arabic { // in ruqah the alif is the shorter of the tall letters
		tall, _ := face.GlyphExtents(lam)
		extents.YBearing = max(extents.YBearing, tall.YBearing)
	}
	scale := s.gaugeBodies / (float64(extents.YBearing) - floor)
	t.vocabulary = sync.OnceValue(func() *vocabulary { return t.shapeVocabulary(face, scale, floor) })
	return append(faces, t), nil
}

// shapeVocabulary spells and shapes words. scale is bodies per font unit, and
// floor the height in font units on which the letters stand.
func (t *typeface) shapeVocabulary(face *font.Face, scale, floor float64) *vocabulary {
	shaper, buffer := harfbuzz.NewFont(face), harfbuzz.NewBuffer()
	glyphs := map[font.GID]*glyph{}
	area, perimeter := 0.0, 0.0
	shape := func(text []rune) word {
		buffer.Clear()
		buffer.AddRunes(text, 0, len(text))
		buffer.GuessSegmentProperties()
		buffer.Shape(shaper, nil)
		var w word
		pen := 0.0
		for i, info := range buffer.Info {
			if info.Glyph == 0 {
				continue // the font lacks it
			}
			g := glyphs[info.Glyph]
			if g == nil {
				outline, _ := face.GlyphDataOutline(info.Glyph)
				g = newGlyph(outline, scale, t.script.name == Chinese)
				glyphs[info.Glyph] = g
			}
			if pos := buffer.Pos[i]; g.area > 0 {
				w.glyphs = append(w.glyphs, placedGlyph{g, geom.Pt(pen+float64(pos.XOffset), float64(pos.YOffset)-floor).Mul(scale)})
				area, perimeter = area+g.area, perimeter+g.perimeter
			}
			pen += float64(buffer.Pos[i].XAdvance)
		}
		w.measureWord(t.hanging)
		return w
	}
	d, spell := newRandom(1), t.script.spell
	if t.early {
		spell = spellEarlyMinuscule
	}
	words := func(marked bool) []word {
		list := []word{shape([]rune{t.script.gauge})}
		for range vocabularySize {
			list = append(list, shape(spell(d, marked)))
		}
		return slices.DeleteFunc(list, func(w word) bool { return len(w.glyphs) == 0 })
	}
	v := &vocabulary{bare: words(false), marked: words(true)}
	v.stroke = 2 * area / perimeter
	add := func(list *[]word, text ...rune) {
		if w := shape(text); len(w.glyphs) > 0 {
			*list = append(*list, w)
		}
	}
	for _, r := range t.script.capitals {
		add(&v.capitals, r)
	}
	for _, mark := range []string{"—", "–", "--", "—„—", "–„–", "-,,-", ",,"} {
		add(&v.dittos, []rune(mark)...)
	}
	for i := 0; i < 60 && t.script.digits != ""; i++ {
		figure := make([]rune, pick(d, []int{1, 1, 1, 2, 2, 2, 3, 4}))
		for k := range figure {
			figure[k] = letter(d, t.script.digits)
		}
		add(&v.figures, figure...)
	}
	return v
}

// measureWord measures w and starts its ink at 0. A hanging word is lowered until
// its mass lies about the blob line, as a scribe writes it.
func (w *word) measureWord(hanging bool) {
	left, right, moment, mass := math.Inf(1), math.Inf(-1), 0.0, 0.0
	for _, g := range w.glyphs {
		left, right = min(left, g.at.X+g.bounds.Min.X), max(right, g.at.X+g.bounds.Max.X)
		moment, mass = moment+g.area*(g.at.Y+g.centre().Y), mass+g.area
	}
	shift := geom.Pt(-left, 0)
	if hanging {
		shift.Y = 0.8 * (0.5 - moment/mass)
	}
	for i := range w.glyphs {
		w.glyphs[i].at = w.glyphs[i].at.Add(shift)
	}
	w.width = right - left
}
