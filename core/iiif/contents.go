package iiif

// An Entry is a line of a table of contents.
type Entry struct {
	Label  string `json:"label"`
	Depth  int    `json:"depth"`  // from 0
	Canvas int    `json:"canvas"` // the index of its first canvas
}

const maxContentsDepth = 32

// contents flattens the ranges that lead to a canvas. Version 3 nests them, and
// version 2 lists them all and links them by address, from either end.
func (r reader) contents(ranges []node, indexOf map[string]int) []Entry {
	byID, within, nested := map[string]node{}, map[string][]node{}, map[string]bool{}
	for _, n := range ranges {
		byID[n.id()] = n
	}
	delete(byID, "")
	for _, n := range ranges {
		if parent := n.first("within").id(); byID[parent].value != nil {
			within[parent], nested[n.id()] = append(within[parent], n), true
		}
		for _, child := range n.all("items", "members", "ranges") {
			nested[child.id()] = child.id() != ""
		}
	}

	entries, visited := []Entry{}, map[string]bool{}
	// visit adds a range and those in it, and returns its first canvas or -1.
	var visit func(n node, depth, nesting int) int
	visit = func(n node, depth, nesting int) int {
		if i, ok := indexOf[canvasID(n)]; ok && canvasID(n) != "" {
			return i
		}
		if full, ok := byID[n.id()]; ok && len(n.all("items", "members", "canvases", "ranges")) == 0 {
			n = full
		}
		if visited[n.id()] || nesting > maxContentsDepth || hasBehaviour(n, "no-nav") || hasBehaviour(n, "thumbnail-nav") {
			return -1
		}
		visited[n.id()] = n.id() != ""
		at, label, first := len(entries), r.label(n), -1
		if label != "" {
			entries = append(entries, Entry{Label: label, Depth: depth})
			depth++
		}
		for _, child := range append(n.all("items", "members", "canvases", "ranges"), within[n.id()]...) {
			if i := visit(child, depth, nesting+1); first < 0 {
				first = i
			}
		}
		if first < 0 {
			entries = entries[:at]
		} else if label != "" {
			entries[at].Canvas = first
		}
		return first
	}
	for _, n := range ranges {
		if !nested[n.id()] {
			visit(n, 0, 0)
		}
	}
	return entries
}
