package onnx

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mistara-dev/mistara/core/internal/tests/testenv"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/internal/pb"
)

// A testCase is a folder laid out like one of the ONNX project's node tests.
type testCase string

func (c testCase) name() string { return filepath.Base(string(c)) }

func (c testCase) data() string { return filepath.Join(string(c), "test_data_set_0") }

func mustRead(path string) []byte {
	data, err := os.ReadFile(path)
	if err != nil {
		panic(err)
	}
	return data
}

func tensorAt(dir, kind string, i int) *stored {
	return parseTensor(mustRead(filepath.Join(dir, fmt.Sprintf("%s_%d.pb", kind, i))))
}

func casesIn(t testing.TB, dir string) (cases []testCase) {
	entries, err := os.ReadDir(dir)
	if err != nil || len(entries) == 0 {
		t.Fatalf("no cases in %s: %v", dir, err)
	}
	for _, e := range entries {
		cases = append(cases, testCase(filepath.Join(dir, e.Name())))
	}
	return cases
}

// compute returns the case's outputs. With dynamic, its first input is the
// picture; all other inputs are constants, as weights are in a real model.
func (c testCase) compute(dynamic bool) (outputs []value, err error) {
	defer catch(&err)
	f := parse(mustRead(filepath.Join(string(c), "model.onnx")))
	picture, name := value{dims: []int{1}, numbers: []float64{0}}, ""
	for i, p := range f.inputs {
		require(p.kind != 0, ErrUnsupported, "an input is no tensor")
		t := tensorAt(c.data(), "input", i)
		if i == 0 && dynamic && isFloat(t.kind) && t.count > 0 {
			picture, name = t.value(), p.name
		} else {
			f.constants[p.name] = t
		}
	}
	for i := range f.outputs {
		l := f.model(name, i).lower(picture.dims)
		if l.result.dynamic {
			l.result.numbers = evaluate(l, picture)
		}
		outputs = append(outputs, l.result)
	}
	return outputs, nil
}

// evaluate runs a lowered model on the CPU, and returns its result in row-major order.
func evaluate(l *lowering, picture value) []float64 {
	place := func(s nn.Shape, i int) int {
		pixels := s.H * s.W
		return (i/pixels/s.C*pixels+i%pixels)*s.C + i/pixels%s.C
	}
	x := nn.NewTensor(shapeOf(picture.dims))
	for i, v := range picture.numbers {
		x.Data[place(x.Shape, i)] = float32(v)
	}
	if dims := l.result.dims; len(dims) > 4 {
		defer func() { l.result.dims = dims }()
		l.result.dims = []int{product(dims)}
	}
	r, err := onCPU(l.finish())
	if err != nil {
		panic(err)
	}
	y, err := r.Run(context.Background(), x)
	if err != nil {
		panic(err)
	}
	numbers := make([]float64, y.Len())
	for i := range numbers {
		numbers[i] = float64(y.Data[place(y.Shape, i)])
	}
	return numbers
}

// agree compares outputs with those stored in dir.
func agree(outputs []value, dir string) error {
	for i, got := range outputs {
		want := tensorAt(dir, "output", i).value()
		if !slices.Equal(got.dims, want.dims) {
			return fmt.Errorf("the shape is %v, want %v", got.dims, want.dims)
		}
		tolerance := 1e-4
		if want.kind == pb.Float16 {
			tolerance = 2e-3
		}
		for k, w := range want.numbers {
			g := got.numbers[k]
			if g != w && !(math.IsNaN(g) && math.IsNaN(w)) && !(math.Abs(g-w) <= tolerance*(1+min(math.Abs(w), math.Abs(g)))) {
				return fmt.Errorf("element %d is %v, want %v", k, g, w)
			}
		}
	}
	return nil
}

// Each output of a node test must come out right or be refused as unsupported,
// and each operator must pass some.
func TestNodeTestsOfTheONNXProject(t *testing.T) {
	dir := strings.TrimSpace(string(testenv.Python(t, "testdata/oracle.py", "where")))
	results, passed, refused := map[testCase][][]value{}, map[string]int{}, 0
	for _, c := range casesIn(t, dir) {
		var operators []string
		for g := range fields(last(mustRead(filepath.Join(string(c), "model.onnx")), pb.ModelGraph).bytes) {
			if g.number == pb.GraphNode {
				operators = append(operators, last(g.bytes, pb.NodeOpType).text())
			}
		}
		if slices.ContainsFunc(operators, func(op string) bool { return operatorFor(op) == nil }) {
			continue
		}
		var err error
		for _, dynamic := range []bool{true, false} {
			var outputs []value
			if outputs, err = c.compute(dynamic); err == nil || len(outputs) > 0 && errors.Is(err, ErrUnsupported) {
				results[c] = append(results[c], outputs)
			} else if !errors.Is(err, ErrUnsupported) {
				t.Errorf("%s: %v", c.name(), err)
			}
		}
		for _, op := range operators {
			passed[op] += len(results[c])
		}
		if results[c] == nil {
			refused++
			t.Logf("%s: %v", c.name(), err)
		}
	}

	theirs := askONNXRuntime(t, slices.Collect(maps.Keys(results)))
	for c, ways := range results {
		oracles := []string{theirs(c), c.data()}
		if strings.Contains(c.name(), "downsample_scales") && strings.HasSuffix(c.name(), "align_corners") {
			oracles = oracles[:1] // The stored result spans a fractional size. ONNX Runtime's and PyTorch's do not.
		}
		if _, err := os.Stat(theirs(c)); err != nil {
			oracles = []string{c.data()} // ONNX Runtime lacks some operators for 8-bit integers.
		}
		for _, outputs := range ways {
			for _, oracle := range oracles {
				if err := agree(outputs, oracle); err != nil {
					t.Errorf("%s, against %s: %v", c.name(), filepath.Base(oracle), err)
				}
			}
		}
	}
	manual := string(mustRead("../../../docs/models.md"))
	for _, op := range slices.Sorted(maps.Keys(passed)) {
		if passed[op] == 0 || !strings.Contains(manual, "`"+op+"`") {
			t.Errorf("%s passes %d node tests; it needs some, and a place in docs/models.md", op, passed[op])
		}
	}
	t.Logf("%d operators pass %d tests; %d are refused", len(passed), len(results), refused)
	if len(results) < 640 {
		t.Errorf("only %d tests were run", len(results))
	}
}

// askONNXRuntime returns a function that tells where its outputs for a case are.
func askONNXRuntime(t *testing.T, cases []testCase) func(testCase) string {
	dir := t.TempDir()
	args := []string{"testdata/oracle.py", "run", dir}
	for _, c := range cases {
		args = append(args, string(c))
	}
	testenv.Python(t, args...)
	return func(c testCase) string { return filepath.Join(dir, c.name()) }
}

func checkCases(t *testing.T, cases []testCase, oracle func(testCase) string) {
	for _, c := range cases {
		outputs, err := c.compute(true)
		if err == nil {
			err = agree(outputs, oracle(c))
		}
		if err != nil {
			t.Errorf("%s: %v", c.name(), err)
		}
	}
}

// The node tests have few channels and one group, which would hide a mix-up of layouts.
func TestRandomNodesAgreeWithONNXRuntime(t *testing.T) {
	dir := t.TempDir()
	testenv.Python(t, "testdata/oracle.py", "random", dir, "400")
	checkCases(t, casesIn(t, dir), testCase.data)
}

func TestExportsAgreeWithPyTorch(t *testing.T) {
	checkCases(t, casesIn(t, "testdata/pytorch"), testCase.data)
}

func TestExportsAgreeWithONNXRuntime(t *testing.T) {
	cases := casesIn(t, "testdata/pytorch")
	checkCases(t, cases, askONNXRuntime(t, cases))
}
