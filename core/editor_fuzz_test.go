package core_test

import (
	"encoding/json"
	"io"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
)

// Any commands either fail or give a page that can be saved, and undone after its history was stored.
func FuzzCommands(f *testing.F) {
	picture, p := twoColumns(f, 3)
	p.Image = "a.png"
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		f.Add(must(json.Marshal([]core.Command{randomCommand(rng, p), randomCommand(rng, p)})))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var commands []core.Command
		if json.Unmarshal(data, &commands) != nil {
			return
		}
		s := open(t, picture, p)
		if _, err := s.Do(t.Context(), commands...); err == nil {
			for _, name := range []string{"page", "alto"} {
				must(0, format.Write(io.Discard, name, s.Page(), format.Options{}))
			}
		}
		reopened := must(core.OpenEditor(throughJSON(t, s.Page()), core.EditorOptions{History: throughJSON(t, s.History())}))
		if reopened.Undo(); !reflect.DeepEqual(reopened.Page().WithoutInk(), p.WithoutInk()) {
			t.Errorf("undo gives %+v", reopened.Page().WithoutInk())
		}
	})
}
