package core

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/blur"
	"github.com/mistara-dev/mistara/core/detect/fcn"
	"github.com/mistara-dev/mistara/core/detect/gan"
	"github.com/mistara-dev/mistara/core/detect/maskrcnn"
	"github.com/mistara-dev/mistara/core/detect/siamese"
	"github.com/mistara-dev/mistara/core/internal/maps/linemap"
	"github.com/mistara-dev/mistara/core/nn/onnx"
)

// A Method is a way of finding lines.
type Method struct {
	Name, Summary string
	NeedsModel    bool
	Layouts       []string // the values that Options.Layout may take; the first is the default
}

type method struct {
	Method
	// open returns the detector, which may also have the methods Model() string,
	// Device() string and Close() error.
	open    func(Options) (detect.Detector, error)
	nearest bool // see extract.Options
}

// methods is the table of methods. The first is the default.
var methods = []method{
	{
		Method: Method{Name: "fcn", Summary: "a neural network and graph cuts; for any script, angle and layout", NeedsModel: true},
		open: func(opts Options) (detect.Detector, error) {
			return fcn.New(opts.Model, fcn.Options{Backend: opts.Backend, Threads: opts.Threads})
		},
	},
	{
		Method: Method{Name: "blur", Summary: "ridges of the blurred page; needs no model, suits clean pages with level lines", Layouts: blur.Layouts()},
		open: func(opts Options) (detect.Detector, error) {
			return blur.New(blur.Options{Layout: opts.Layout, Threads: opts.Threads})
		},
		nearest: true,
	},
	{
		Method: Method{Name: "siamese", Summary: "a network that learns from your pages without labels; suits level lines", NeedsModel: true},
		open: func(opts Options) (detect.Detector, error) {
			return siamese.New(opts.Model, siamese.Options{Backend: opts.Backend, Threads: opts.Threads})
		},
	},
	{
		Method: Method{Name: "gan", Summary: "a network draws separators, and a line is what lies between two; suits level lines", NeedsModel: true},
		open: func(opts Options) (detect.Detector, error) {
			return gan.New(opts.Model, gan.Options{Backend: opts.Backend, Threads: opts.Threads})
		},
		nearest: true,
	},
	{
		Method: Method{Name: "maskrcnn", Summary: "Mask R-CNN finds a mask for each line, patch by patch; suits level lines", NeedsModel: true, Layouts: maskrcnn.Layouts()},
		open: func(opts Options) (detect.Detector, error) {
			return maskrcnn.New(opts.Model, maskrcnn.Options{Backend: opts.Backend, Threads: opts.Threads, Layout: opts.Layout})
		},
		nearest: true,
	},
}

var backends = []string{"auto", "cpu", "gpu", "gorgonia"}

// Methods lists the methods, the default first.
func Methods() []Method {
	list := make([]Method, len(methods))
	for i, m := range methods {
		list[i] = m.Method
		list[i].Layouts = slices.Clone(m.Layouts)
	}
	return list
}

// MethodOf returns the name of the method that an ONNX file was made for. A
// file that does not say, or cannot be read, is left to the default method.
func MethodOf(model []byte) string {
	if m, err := onnx.Read(model); err == nil {
		return cmp.Or(m.Metadata[linemap.KeyMethod], methods[0].Name)
	}
	return methods[0].Name
}

// methodFor returns the method that opts name, if the rest of them suit it.
func methodFor(opts Options) (method, error) {
	if opts.Method == "" {
		opts.Method = MethodOf(opts.Model)
	}
	var names []string
	for _, m := range methods {
		switch names = append(names, m.Name); {
		case opts.Method != m.Name:
		case m.NeedsModel && len(opts.Model) == 0:
			return m, fmt.Errorf("%w: method %s needs a model", ErrOption, m.Name)
		case opts.Backend != "" && !slices.Contains(backends, opts.Backend):
			return m, fmt.Errorf("%w: back end %q is not one of %s", ErrOption, opts.Backend, strings.Join(backends, ", "))
		case opts.Layout != "" && m.Layouts == nil:
			return m, fmt.Errorf("%w: method %s takes no layout", ErrOption, m.Name)
		case opts.Layout != "" && !slices.Contains(m.Layouts, opts.Layout):
			return m, fmt.Errorf("%w: layout %q is not one of %s", ErrOption, opts.Layout, strings.Join(m.Layouts, ", "))
		default:
			return m, nil
		}
	}
	return method{}, fmt.Errorf("%w: method %q is not one of %s", ErrOption, opts.Method, strings.Join(names, ", "))
}
