package input

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Pages is a flag that selects pages of a document, as in "1,4-6,10-". The zero
// value selects all.
type Pages struct {
	text   string
	ranges [][2]int // first and last, from 1
}

func (p *Pages) String() string { return p.text }

// Type names the value in the help.
func (*Pages) Type() string { return "list" }

// Set parses the flag.
func (p *Pages) Set(text string) error {
	*p = Pages{text: text}
	for part := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(part, "-")
		if !isRange {
			to = from
		}
		first, last := pageNumber(from, 1), pageNumber(to, math.MaxInt)
		if first < 1 || last < first || strings.TrimSpace(from+to) == "" {
			return errors.New("want page numbers from 1, such as 1,4-6,10-")
		}
		p.ranges = append(p.ranges, [2]int{first, last})
	}
	return nil
}

// pageNumber returns 0 for what is no number.
func pageNumber(text string, absent int) int {
	if text = strings.TrimSpace(text); text == "" {
		return absent
	}
	n, _ := strconv.Atoi(text)
	return n
}

// Has reports whether page i, from 0, is selected.
func (p *Pages) Has(i int) bool {
	return p.ranges == nil || slices.ContainsFunc(p.ranges, func(r [2]int) bool { return r[0] <= i+1 && i+1 <= r[1] })
}

// Of returns the selected pages of a document of n, from 0. It is an error if
// the selection misses them all.
func (p *Pages) Of(n int) (selected []int, err error) {
	for i := range n {
		if p.Has(i) {
			selected = append(selected, i)
		}
	}
	if selected == nil && n > 0 {
		return nil, fmt.Errorf("no page %s: it has %d", p.text, n)
	}
	return selected, nil
}

// A Shard is a flag, "I/N", that selects one of N parts of a batch. Part 0 is
// part N, so a scheduler may count from 0 or from 1. The zero value selects all.
type Shard struct{ index, count uint64 }

func (s *Shard) String() string {
	if s.count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.count)
}

// Type names the value in the help.
func (*Shard) Type() string { return "I/N" }

// Set parses the flag.
func (s *Shard) Set(text string) error {
	i, n, _ := strings.Cut(text, "/")
	index, err1 := strconv.ParseUint(i, 10, 32)
	count, err2 := strconv.ParseUint(n, 10, 32)
	if err1 != nil || err2 != nil || count == 0 || index > count {
		return errors.New("want I/N with I at most N, such as 3/8")
	}
	*s = Shard{index, count}
	return nil
}

// Keep returns the items of the shard. An item's shard depends on nothing but its
// name, so it stays when files are added or the folder is mounted elsewhere.
// What could not be listed is in every shard, since each may have lost pages by it.
func (s *Shard) Keep(items []Item) []Item {
	if s.count == 0 {
		return items
	}
	return slices.Clone(slices.DeleteFunc(items, func(it Item) bool {
		sum := sha256.Sum256([]byte(it.File.Name))
		return !it.IsBroken() && binary.BigEndian.Uint64(sum[:])%s.count != s.index%s.count
	}))
}
