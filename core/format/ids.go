package format

import (
	"encoding/xml"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/page"
)

// A slot is the ID of a region, line, word or glyph, and the stem of a new one for it.
type slot struct {
	id   *string
	stem string
}

// An idSet holds the IDs in use, each with the last number that was added to
// it to make another.
type idSet map[string]int

// fresh returns an ID that was not in use: id itself if it can.
func (s idSet) fresh(id string) string {
	if _, taken := s[id]; taken {
		return s.numbered(id + "_")
	}
	s[id] = 0
	return id
}

// numbered returns an ID that was not in use: stem and a number.
func (s idSet) numbered(stem string) string {
	for {
		s[stem]++
		id := stem + strconv.Itoa(s[stem])
		if _, taken := s[id]; !taken {
			s[id] = 0
			return id
		}
	}
}

// makeUnique fills the empty slots and renames all but the first that share an
// ID.
func makeUnique(slots []slot) idSet {
	used := make(idSet, len(slots))
	var pending []slot
	for _, s := range slots {
		if _, taken := used[*s.id]; taken || *s.id == "" {
			pending = append(pending, s)
		} else {
			used[*s.id] = 0
		}
	}
	for _, s := range pending {
		if *s.id == "" {
			*s.id = used.numbered(s.stem)
		} else {
			*s.id = used.fresh(*s.id)
		}
	}
	return used
}

// nameAll makes the IDs of the regions and lines of p unique, after passing each
// through clean. A reference follows its region's new ID, and is cleared if it
// leads nowhere. p must have its own Regions and Lines.
func nameAll(p *page.Page, clean func(id, stem string) string, more ...slot) (used idSet, renamed []renaming) {
	holder := map[string]*page.Region{}
	var slots, kept, changed []slot
	for i := range p.Regions {
		r := &p.Regions[i]
		if slots = append(slots, slot{&r.ID, "region"}); holder[r.ID] == nil && r.ID != "" {
			holder[r.ID] = r
		}
	}
	for i := range p.Lines {
		slots = append(slots, slot{&p.Lines[i].ID, "line"})
	}
	slots = append(slots, more...)
	old := make([]string, len(slots))
	for i, s := range slots {
		if old[i], *s.id = *s.id, clean(*s.id, s.stem); old[i] == *s.id {
			kept = append(kept, s)
		} else {
			changed = append(changed, s)
		}
	}
	used = makeUnique(append(kept, changed...))
	for i, s := range slots {
		if old[i] != *s.id && old[i] != "" {
			renamed = append(renamed, renaming{old[i], *s.id})
		}
	}
	follow := func(reference *string) {
		if r := holder[*reference]; r != nil {
			*reference = r.ID
		} else {
			*reference = ""
		}
	}
	for i := range p.Regions {
		follow(&p.Regions[i].Parent)
	}
	for i := range p.Lines {
		follow(&p.Lines[i].Region)
	}
	return used, renamed
}

type renaming struct{ from, to string }

func anyID(id, _ string) string { return id }

// xmlID returns id if XML Schema allows it as an ID, and else one like it.
func xmlID(id, _ string) string {
	plain := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '-' || r == '.' {
			return r
		}
		return '_'
	}, id)
	if plain != id && !strings.Contains(id, ":") {
		// Which other letters a name may have is a long table, and the parser has it.
		token, _ := xml.NewDecoder(strings.NewReader("<" + id + "/>")).RawToken()
		if e, ok := token.(xml.StartElement); ok && e.Name.Local == id {
			return id
		}
	}
	if plain != "" && plain[0] <= '9' {
		return "_" + plain
	}
	return plain
}
