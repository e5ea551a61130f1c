package format

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
)

// PAGE's attribute "custom" holds groups of properties, as Transkribus writes
// them: `readingOrder {index:0;} structure {type:Main\u0020text;}`.

// groups yields the name and the whole text of each group.
func groups(custom string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for part := range strings.SplitAfterSeq(custom, "}") {
			head, _, ok := strings.Cut(part, "{")
			head = strings.TrimRight(head, " \t\r\n")
			start := strings.LastIndexAny(head, " \t\r\n") + 1 // after any free text
			if ok && !yield(head[start:], part[start:]) {
				return
			}
		}
	}
}

// properties returns the values of key in the groups of the given name.
func properties(custom, group, key string) (values []string) {
	for name, text := range groups(custom) {
		if name != group {
			continue
		}
		_, body, _ := strings.Cut(strings.TrimSuffix(text, "}"), "{")
		for pair := range strings.SplitSeq(body, ";") {
			if k, v, _ := strings.Cut(pair, ":"); strings.TrimSpace(k) == key {
				values = append(values, unescapeProperty(strings.TrimSpace(v)))
			}
		}
	}
	return values
}

// property returns the first of properties, or "".
func property(custom, group, key string) string {
	return cmp.Or(properties(custom, group, key)...)
}

// withProperty returns custom with a new value for key in the first group of the
// given name. The empty value removes the key, and the group with its last key.
func withProperty(custom, name, key, value string) string {
	if property(custom, name, key) == value {
		return custom
	}
	for n, text := range groups(custom) {
		if n != name {
			continue
		}
		_, body, _ := strings.Cut(strings.TrimSuffix(text, "}"), "{")
		var pairs []string
		for pair := range strings.SplitSeq(body+";"+key+":", ";") { // the last is for a key that is new
			switch k, _, _ := strings.Cut(strings.TrimSpace(pair), ":"); {
			case strings.TrimSpace(k) == key && value != "":
				pairs, value = append(pairs, key+":"+escapeProperty(value)+";"), ""
			case strings.TrimSpace(k) != key && k != "":
				pairs = append(pairs, strings.TrimSpace(pair)+";")
			}
		}
		if pairs == nil {
			return replaceGroup(custom, text, "")
		}
		changed := name + " {" + strings.Join(pairs, " ") + "}"
		if name == "structure" { // see addGroup
			return joinGroups(replaceGroup(custom, text, ""), changed)
		}
		return replaceGroup(custom, text, changed)
	}
	return addGroup(custom, group(name, key, value))
}

// withGroup returns custom with text, which may be empty, for the first group of the given name.
func withGroup(custom, name, text string) string {
	for n, old := range groups(custom) {
		if n == name {
			return replaceGroup(custom, old, text)
		}
	}
	return addGroup(custom, text)
}

func replaceGroup(custom, old, text string) string {
	before, after, _ := strings.Cut(custom, old)
	return joinGroups(before, text, after)
}

// addGroup keeps the group "structure" last, since eScriptorium takes all that
// follows its "type:" for the type.
func addGroup(custom, text string) string {
	if text == "" {
		return custom
	}
	for name, structure := range groups(custom) {
		if name == "structure" {
			return joinGroups(replaceGroup(custom, structure, ""), text, structure)
		}
	}
	return joinGroups(custom, text)
}

func joinGroups(parts ...string) string {
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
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
