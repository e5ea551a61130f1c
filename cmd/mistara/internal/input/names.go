package input

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/files"
)

var notInNames = regexp.MustCompile(`[^\pL\pN._-]+`)

// addressName makes a file name of an address. A manifest's own name says
// nothing, so all of the address goes in.
func addressName(address string) string {
	_, name, _ := strings.Cut(address, "://")
	if host, rest, _ := strings.Cut(name, "/"); strings.Contains(host, "@") { // a password
		name = host[strings.LastIndex(host, "@")+1:] + "/" + rest
	}
	name = strings.TrimSuffix(strings.TrimSuffix(name, ".json"), "/manifest")
	name = strings.Trim(notInNames.ReplaceAllString(name, "-"), ".-")
	const maxBytes = 120
	if len(name) > maxBytes || name == "" {
		sum := sha256.Sum256([]byte(name))
		name = fmt.Sprintf("%x-%s", sum[:6], strings.ToValidUTF8(name[max(0, len(name)-maxBytes):], ""))
	}
	return name
}

// digest stands for an address, which may hold a password or a token.
func digest(address string) string { return fmt.Sprintf("address %x", sha256.Sum256([]byte(address))) }

// Earlier tells what earlier runs have left in the folder for results.
type Earlier interface {
	// Owns tells how sure it is that the results called stem are of it.
	Owns(stem string, it Item) Ownership
	// Wrote reports whether it is itself a result.
	Wrote(it Item) bool
}

// An Ownership is the evidence that results are of an item.
type Ownership int

// The evidence, from none to the strongest.
const (
	NotOwned Ownership = iota
	SameName
	SameFile
)

func plainStem(it Item) string {
	if stem := files.WithoutExtension(it.File.Name); !files.IsReserved(stem) {
		return stem
	}
	return it.File.Name
}

// assignStems gives the items stems that differ, even on a disk that ignores
// case. Where those of two arguments would be the same, all get the path that
// tells the arguments apart. Those that are still the same keep their extension,
// and at last get a number. An item that has earlier results keeps their stem,
// whatever has been added or removed beside it.
func assignStems(items []Item, earlier Earlier) {
	clash := false
	roots := make(map[string]string, len(items))
	for _, it := range items {
		if key := strings.ToLower(plainStem(it)); it.IsBroken() {
			continue
		} else if first, ok := roots[key]; !ok {
			roots[key] = it.File.Root()
		} else {
			clash = clash || first != it.File.Root()
		}
	}
	prefix := distinguish(items)
	count := make(map[string]int32, len(items))
	for i := range items {
		it := &items[i]
		if it.Stem = plainStem(*it); clash {
			it.Stem = path.Join(prefix(it.File.Root()), it.Stem)
		}
		if !it.IsBroken() {
			count[strings.ToLower(it.Stem)]++
		}
	}
	var kept map[int]string
	if earlier != nil {
		kept = earlierStems(items, earlier, prefix, count)
	}
	for i, stem := range kept {
		items[i].Stem = stem
		count[strings.ToLower(stem)] += 2 // so that no other item keeps or takes it
	}
	for i := range items {
		it := &items[i]
		if it.IsBroken() || kept[i] != "" || count[strings.ToLower(it.Stem)] == 1 && !files.IsReserved(it.Stem) {
			continue
		}
		full := it.File.Name
		if clash {
			full = path.Join(prefix(it.File.Root()), full)
		}
		for it.Stem = full; count[strings.ToLower(it.Stem)] > 0; {
			count[strings.ToLower(full)]++
			it.Stem = fmt.Sprintf("%s~%d", full, count[strings.ToLower(full)])
		}
		count[strings.ToLower(it.Stem)] = 1
	}
}

// earlierStems returns, by the item's index, the stems under which items have results.
// It asks only about those that an item would not get anyway, by count.
func earlierStems(items []Item, earlier Earlier, prefix func(string) string, count map[string]int32) map[int]string {
	type claim struct {
		item     int
		stem     string
		evidence Ownership
	}
	var claims []claim
	for i, it := range items {
		var candidates []string
		for _, dir := range slices.Compact([]string{"", prefix(it.File.Root())}) {
			candidates = append(candidates, path.Join(dir, it.File.Name), path.Join(dir, plainStem(it)))
		}
		before := len(claims)
		for _, stem := range candidates {
			if it.IsBroken() || stem == it.Stem && count[strings.ToLower(stem)] == 1 {
				continue
			}
			if evidence := earlier.Owns(stem, it); evidence != NotOwned {
				claims = append(claims, claim{i, stem, evidence})
			}
		}
		if len(claims) > before && count[strings.ToLower(it.Stem)] == 1 {
			if evidence := earlier.Owns(it.Stem, it); evidence != NotOwned {
				claims = slices.Insert(claims, before, claim{i, it.Stem, evidence})
			}
		}
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return int(b.evidence - a.evidence) })
	kept, taken := map[int]string{}, map[string]bool{}
	for _, c := range claims {
		if key := strings.ToLower(c.stem); kept[c.item] == "" && !taken[key] {
			kept[c.item], taken[key] = c.stem, true
		}
	}
	return kept
}

// distinguish returns what is left of an item's root below the one that
// holds them all.
func distinguish(items []Item) func(dir string) string {
	shared := ""
	for _, it := range items {
		if dir := it.File.Root() + "/"; strings.Count(dir, "/") > 1 {
			for shared = cmp.Or(shared, dir); !strings.HasPrefix(dir, shared) && strings.Count(shared, "/") > 1; {
				shared = shared[:strings.LastIndex(shared[:len(shared)-1], "/")+1]
			}
		}
	}
	return func(dir string) string { return files.SafePath(strings.TrimPrefix(dir+"/", shared)) }
}
