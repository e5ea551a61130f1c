package format

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mistara-dev/mistara/core/page"
)

// PAGE's attribute "custom" holds groups of properties, as Transkribus writes
// them: `readingOrder {index:0;} structure {type:Main\u0020text;}`.

// property returns the value of key in the first group of that name to have it.
func property(custom, group, key string) string {
	for part := range strings.SplitSeq(custom, "}") {
		name, body, _ := strings.Cut(part, "{")
		if strings.TrimSpace(name) != group {
			continue
		}
		for pair := range strings.SplitSeq(body, ";") {
			if k, v, _ := strings.Cut(pair, ":"); strings.TrimSpace(k) == key {
				return unescapeProperty(strings.TrimSpace(v))
			}
		}
	}
	return ""
}

func unescapeProperty(s string) string {
	var b strings.Builder
	for i := 0; i < len(s); i++ {
		if strings.HasPrefix(s[i:], `\u`) && i+6 <= len(s) {
			if r, err := strconv.ParseUint(s[i+2:i+6], 16, 16); err == nil {
				b.WriteRune(rune(r))
				i += 5
				continue
			}
		}
		b.WriteByte(s[i])
	}
	return b.String()
}

// group spells a group of keys and values, leaving out the empty values.
func group(name string, pairs ...string) string {
	var parts []string
	for i := 0; i < len(pairs); i += 2 {
		if value := pairs[i+1]; value != "" {
			parts = append(parts, pairs[i]+":"+escapeProperty(value)+";")
		}
	}
	if parts == nil {
		return ""
	}
	return name + " {" + strings.Join(parts, " ") + "}"
}

func escapeProperty(s string) string {
	var b strings.Builder
	padded := strings.TrimSpace(s) != s
	for _, r := range s {
		if r < ' ' || strings.ContainsRune(`;{}\`, r) || padded && strings.TrimSpace(string(r)) == "" {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// settings spells what neither PAGE 2013 nor ALTO 4.2 has a field for.
func settings(p *page.Page) string {
	return group("mistara", "method", p.Producer.Method, "model", p.Producer.Model, "direction", string(p.Direction))
}

func readSettings(p *page.Page, text string) {
	p.Producer.Method, p.Producer.Model = property(text, "mistara", "method"), property(text, "mistara", "model")
	if d := page.Direction(property(text, "mistara", "direction")); d == page.LeftToRight || d == page.RightToLeft {
		p.Direction = d
	}
}
