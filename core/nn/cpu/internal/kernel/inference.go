package kernel

// A Convolution computes M pixels of N channels along a row:
//
//	C[i·N + j] = max(Floor, Bias[j] + Σ A[i·RowA + s·SpanA + k] · B[s·K + k, j])
//
// for s < Spans and k < K. A span is the inputs under one row of a filter. B is
// laid out by [Pack]; Bias has whole ColumnUnits. M is a multiple of RowUnit.
// If N is no multiple of ColumnUnit, what the last unit lacks is overwritten
// after the end of C's M·N elements.
type Convolution struct {
	C, A, B, Bias  []float32
	M, N, K, Spans int
	RowA, SpanA    int
	Floor          float32
}

// Columns returns n in whole ColumnUnits.
func Columns(n int) int { return (n + ColumnUnit - 1) &^ (ColumnUnit - 1) }

// Pack writes a matrix [k, n] to dst as panels [n/ColumnUnit, k, ColumnUnit], which
// Convolve reads from front to back. dst has room for whole panels, and is zero.
func Pack(dst, matrix []float32, n int) {
	depth := len(matrix) / n
	for j := 0; j < n; j += ColumnUnit {
		for k := range depth {
			copy(dst[j*depth+k*ColumnUnit:][:min(ColumnUnit, n-j)], matrix[k*n+j:])
		}
	}
}

// Convolve computes c. M, N, K and Spans are positive.
func Convolve(c *Convolution) {
	if c.M%RowUnit != 0 || min(c.M, c.N, c.K, c.Spans) <= 0 {
		panic("kernel: a convolution's size is not in whole units")
	}
	columns := Columns(c.N)
	_ = c.A[(c.M-1)*c.RowA+(c.Spans-1)*c.SpanA+c.K-1]
	_ = c.B[c.Spans*c.K*columns-1]
	_ = c.Bias[columns-1]
	_ = c.C[(c.M-1)*c.N+columns-1]
	best.convolve(c)
}

// Winograd's minimal filtering F(4, 3), as Lavin and Gray (2016, section 4.3) give
// it, makes TileOut results of a filter of three from TileIn inputs.
const (
	TileIn  = 6
	TileOut = 4
)

// A Transform is one of Winograd's, along one axis, for Count tiles. Each of a
// tile's points is an array of N elements, a multiple of ColumnUnit. Point p of
// tile t starts at t·SrcNext + p·SrcStep in Src, and likewise in Dst.
type Transform struct {
	Dst, Src         []float32
	Count, N         int
	DstStep, DstNext int
	SrcStep, SrcNext int
	Floor            float32 // of TransformOutput's results
}

func (t *Transform) check(results int) {
	if t.N%ColumnUnit != 0 || min(t.N, t.Count) <= 0 {
		panic("kernel: a transform's size is not in whole units")
	}
	_ = t.Src[(t.Count-1)*t.SrcNext+(TileIn-1)*t.SrcStep+t.N-1]
	_ = t.Dst[(t.Count-1)*t.DstNext+(results-1)*t.DstStep+t.N-1]
}

// TransformInput multiplies by the paper's Bᵀ: TileIn points give as many.
func TransformInput(t *Transform) {
	t.check(TileIn)
	best.transformInput(t)
}

// TransformOutput multiplies by the paper's Aᵀ: TileIn points give TileOut.
func TransformOutput(t *Transform) {
	t.check(TileOut)
	best.transformOutput(t)
}

// AddUpsampled sets dst to x plus low with each pixel repeated. A pixel has n
// channels, a multiple of ColumnUnit. dst may be x.
func AddUpsampled(dst, x, low []float32, n int) {
	if n%ColumnUnit != 0 || len(dst) == 0 || len(dst)%(2*n) != 0 {
		panic("kernel: an upsampled row is not in whole units")
	}
	best.addUpsampled(dst, x[:len(dst)], low[:len(dst)/2], n)
}
