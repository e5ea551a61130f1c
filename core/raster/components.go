package raster

// Components numbers the 8-connected components of runs, which must be sorted
// as Binarise sorts them. It returns each run's component, counted from 0 in
// order of appearance, and how many there are.
func Components(runs []Run) (component []int32, n int) {
	// A union-find forest in which a run's parent never comes after it.
	parent := make([]int32, len(runs))
	root := func(i int32) int32 {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	above := 0 // the first run that may still touch one to come
	for i, r := range runs {
		for runs[above].Y < r.Y-1 || runs[above].Y < r.Y && runs[above].X1 < r.X0 {
			above++
		}
		mine := int32(i)
		parent[i] = mine
		for j := above; runs[j].Y < r.Y && runs[j].X0 <= r.X1; j++ {
			other := root(int32(j))
			parent[max(mine, other)] = min(mine, other)
			mine = min(mine, other)
		}
	}
	for i, p := range parent {
		if int(p) == i {
			parent[i] = int32(n)
			n++
		} else {
			parent[i] = parent[p]
		}
	}
	return parent, n
}
