package format

import (
	"encoding/xml"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/page"
)

// A slot is the ID of a line or region, and the stem of a new one for it.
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

// nameAll makes the IDs of p unique, after passing each through clean. Lines
// follow their region's new ID, and lose a reference that leads nowhere.
func nameAll(p *page.Page, clean func(string) string) idSet {
	holder := map[string]*page.Region{}
	var kept, changed []slot
	add := func(id *string, stem string) {
		if c := clean(*id); c == *id {
			kept = append(kept, slot{id, stem})
		} else {
			*id, changed = c, append(changed, slot{id, stem})
		}
	}
	for i := range p.Regions {
		r := &p.Regions[i]
		if holder[r.ID] == nil && r.ID != "" {
			holder[r.ID] = r
		}
		add(&r.ID, "region")
	}
	for i := range p.Lines {
		add(&p.Lines[i].ID, "line")
	}
	used := makeUnique(append(kept, changed...))
	for i := range p.Lines {
		l := &p.Lines[i]
		if r := holder[l.Region]; r != nil {
			l.Region = r.ID
		} else {
			l.Region = ""
		}
	}
	return used
}

func anyID(id string) string { return id }

// xmlID returns id if XML Schema allows it as an ID, and else one like it.
func xmlID(id string) string {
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
