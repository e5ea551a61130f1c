package fcn

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mistara-dev/mistara/core/internal/backend"
	"github.com/mistara-dev/mistara/core/internal/linemap"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// A network is a model, and a session of it for each page in work.
type network struct {
	Options
	name     string
	file     []byte
	model    *onnx.Model
	first    nn.Shape  // an input on which the model is known to keep its contract
	imported *imported // nil for a model of ours

	mutex sync.Mutex
	idle  []*session
	where string
}

// A session is a runner with the memory that it reuses from page to page.
type session struct {
	runner      backend.Runner
	input, maps []float32
}

func newNetwork(data []byte, opts Options) (*network, error) {
	data = slices.Clone(data) // the model refers to it
	model, err := onnx.Read(data)
	if err != nil {
		return nil, err
	}
	if method := model.Metadata[linemap.KeyMethod]; method != "" && method != "fcn" {
		return nil, fmt.Errorf("the model is for the method %q, not fcn", method)
	}
	if text := model.Metadata[linemap.KeyFormat]; text != "" {
		if version, err := strconv.Atoi(text); err != nil || version > linemap.Format {
			return nil, fmt.Errorf("the model's format %q needs a newer Mistara", text)
		}
	}
	n := &network{Options: opts, file: data, model: model, first: nn.Shape{N: 1, H: 256, W: 256, C: 1}}
	n.name = strings.TrimSpace(fmt.Sprintf("%s %.6x", model.Metadata[linemap.KeyName], sha256.Sum256(data)))
	if err := n.checkContract(); err != nil {
		return nil, err
	}
	s, err := n.acquire()
	if err != nil {
		return nil, err
	}
	n.release(s)
	return n, nil
}

// checkContract tells a model of ours from an imported one, and makes sure that
// its output has the shape which docs/models.md promises.
func (n *network) checkContract() (err error) {
	if n.model.Metadata[linemap.KeyFormat] == "" {
		if n.imported, err = newImported(n.model); err != nil {
			return err
		}
		n.first = n.imported.tile(image.Pt(n.first.W, n.first.H))
	}
	g, err := n.model.Graph(n.first)
	if err != nil {
		return err
	}
	shapes, err := g.Shapes(n.first)
	if err != nil {
		return err
	}
	if n.imported != nil {
		return n.imported.accept(n.first, shapes[len(shapes)-1])
	}
	return checkMaps(n.first, shapes[len(shapes)-1])
}

func checkMaps(in, out nn.Shape) error {
	if want := (nn.Shape{N: 1, H: in.H / linemap.Shrink, W: in.W / linemap.Shrink, C: linemap.Channels}); out != want {
		return fmt.Errorf("the model gives %d maps of %d×%d for a picture of %d×%d, where its format has %d of %d×%d",
			out.C, out.W, out.H, in.W, in.H, want.C, want.W, want.H)
	}
	return nil
}

func (n *network) acquire() (*session, error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if last := len(n.idle) - 1; last >= 0 {
		s := n.idle[last]
		n.idle = n.idle[:last]
		return s, nil
	}
	runner, err := backend.Open(n.Backend, n.model, n.file, n.first, n.Threads)
	return &session{runner: runner}, err
}

func (n *network) release(s *session) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.idle, n.where = append(n.idle, s), s.runner.Device()
}

func (n *network) device() string {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return n.where
}

func (n *network) close() (err error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	for _, s := range n.idle {
		err = errors.Join(err, s.runner.Close())
	}
	n.idle = nil
	return err
}

// A tile is at most tileSide across, which bounds memory. Where it meets
// another, its outer tileMargin pixels only give context and are thrown away.
const (
	tileSide   = 1280
	tileMargin = 128
)

// A span is a tile's extent along one axis, and the part of it that is kept.
type span struct{ from, to, keepFrom, keepTo int }

// spans cuts a length, a multiple of linemap.Multiple, into even tiles.
func spans(length, side int) []span {
	const unit = linemap.Multiple
	inner := side - 2*tileMargin
	count := max(1, (length-2*tileMargin+inner-1)/inner)
	seam := func(i int) int { return tileMargin + (length-2*tileMargin)/unit*i/count*unit }
	all := make([]span, count)
	for i := range all {
		all[i] = span{seam(i) - tileMargin, seam(i+1) + tileMargin, seam(i), seam(i + 1)}
	}
	all[0].keepFrom, all[count-1].keepTo = 0, length
	return all
}

func grown(buffer *[]float32, n int) []float32 {
	if cap(*buffer) < n {
		*buffer = make([]float32, n)
	}
	return (*buffer)[:n]
}

// predict returns the network's maps of a view, which are valid until the next call.
func (s *session) predict(ctx context.Context, r rendering, progress func(done float64)) (maps, error) {
	const unit, shrink = linemap.Multiple, linemap.Shrink
	size := r.Rect.Size().Add(image.Pt(unit-1, unit-1)).Div(unit).Mul(unit)
	m := maps{nn.Tensor{Shape: nn.Shape{N: 1, H: size.Y / shrink, W: size.X / shrink, C: linemap.Channels}}}
	rows, columns := spans(size.Y, tileSide), spans(size.X, tileSide)
	for i := range len(rows) * len(columns) {
		row, column := rows[i/len(columns)], columns[i%len(columns)]
		in := s.cut(r, image.Rect(column.from, row.from, column.to, row.to))
		progress(float64(i) / float64(len(rows)*len(columns))) // so that a benchmark can tell the network's time
		out, err := s.runner.Run(ctx, in)
		if err == nil {
			err = checkMaps(in.Shape, out.Shape)
		}
		if err != nil {
			return maps{}, err
		}
		progress(float64(i+1) / float64(len(rows)*len(columns)))
		if out.Shape == m.Shape {
			return maps{out}, nil
		}
		m.Data = grown(&s.maps, m.Len())
		for y := row.keepFrom / shrink; y < row.keepTo/shrink; y++ {
			copy(m.Row(0, y)[column.keepFrom/shrink*m.C:column.keepTo/shrink*m.C],
				out.Row(0, y-row.from/shrink)[(column.keepFrom-column.from)/shrink*m.C:])
		}
	}
	return m, nil
}

// cut returns the network's input for one tile. Beyond the view it is paper.
func (s *session) cut(r rendering, tile image.Rectangle) nn.Tensor {
	input := nn.Tensor{Shape: nn.Shape{N: 1, H: tile.Dy(), W: tile.Dx(), C: 1}}
	input.Data = grown(&s.input, input.Len())
	clear(input.Data)
	table, shown := r.levels.Table(), tile.Intersect(r.Rect)
	for y := range shown.Dy() {
		row := input.Row(0, y)[:shown.Dx()]
		for x, grey := range r.Pix[r.PixOffset(shown.Min.X, shown.Min.Y+y):][:len(row)] {
			row[x] = table[grey]
		}
	}
	return input
}
