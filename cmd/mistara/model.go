package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/nn/reference"
	"github.com/mistara-dev/mistara/models"
)

func newModelCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "model info|check FILE",
		Short: "Describe or check an ONNX model",
		Long:  "Describe or check an ONNX model. FILE may be \"default\" or a method's name, for a built-in one.",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return usagef("say info or check, and a file") },
	}
	add := func(name, short string, run func(context.Context, io.Writer, *onnx.Model, []byte) error) {
		command.AddCommand(&cobra.Command{
			Use: name + " FILE", Short: short, Args: cobra.ExactArgs(1),
			RunE: func(c *cobra.Command, args []string) error {
				file, err := readModelFile(args[0])
				if err != nil {
					return err
				}
				model, err := onnx.Read(file)
				if err == nil {
					err = run(c.Context(), c.OutOrStdout(), model, file)
				}
				if err != nil {
					return fmt.Errorf("%s: %w", args[0], err)
				}
				return nil
			},
		})
	}
	add("info", "Print a model's metadata, size and operators", describeModel)
	add("check", "Run a model on our engine and on Gorgonia, and compare the results", checkModel)
	return command
}

// readModelFile stops a little past the size that the ONNX reader accepts.
func readModelFile(name string) ([]byte, error) {
	if name == "default" {
		return models.Default(), nil
	} else if shipped := models.For(name); shipped != nil {
		return shipped, nil
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // Nothing was written.
	return io.ReadAll(io.LimitReader(f, 257<<20))
}

func describeModel(_ context.Context, w io.Writer, m *onnx.Model, file []byte) error {
	var out strings.Builder
	row := func(name, value string) {
		fmt.Fprintf(&out, "%-14s %s\n", printable(name), strings.ReplaceAll(printable(value), "\n", "\n"+strings.Repeat(" ", 15)))
	}
	for _, key := range slices.Sorted(maps.Keys(m.Metadata)) {
		value, _, cut := strings.Cut(m.Metadata[key], `,"links":{`) // The classifiers' weights would fill pages.
		if cut {
			value += ", …}"
		}
		row(strings.TrimPrefix(key, "mistara."), value)
	}
	var operators []string
	for _, name := range slices.Sorted(maps.Keys(m.Operators)) {
		operators = append(operators, fmt.Sprint(name, " ", m.Operators[name]))
	}
	size := func(n int, otherwise string) string {
		if n == 0 {
			return otherwise
		}
		return strconv.Itoa(n)
	}
	row("file", fmt.Sprintf("%d bytes, SHA-256 %x", len(file), sha256.Sum256(file)))
	row("written by", fmt.Sprintf("%s, for opset %d", m.Producer, m.Opset))
	row("input", fmt.Sprintf("[%s, %s, %s, %s]", size(m.Input.N, "batch"), size(m.Input.C, "channels"), size(m.Input.H, "height"), size(m.Input.W, "width")))
	row("weights", strconv.Itoa(m.Weights))
	row("operators", strings.Join(operators, ", "))
	_, err := io.WriteString(w, out.String())
	return err
}

// printable keeps a file's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, text)
}

func checkModel(ctx context.Context, w io.Writer, m *onnx.Model, file []byte) error {
	segmenter, err := core.New(core.Options{Method: m.Metadata["mistara.method"], Model: file, Backend: "cpu"})
	if err != nil {
		return err
	}
	defer segmenter.Close() //nolint:errcheck // It holds only memory.
	fmt.Fprintln(w, "The model keeps the contract for inputs and outputs.")

	x := nn.NewTensor(nn.Shape{N: 1, H: cmp.Or(m.Input.H, 192), W: cmp.Or(m.Input.W, 256), C: cmp.Or(m.Input.C, 1)})
	r := rand.New(rand.NewPCG(1, 1))
	for i := range x.Data {
		x.Data[i] = r.Float32()
	}
	var results [2]nn.Tensor
	for i, open := range []func() (nn.Runner, error){
		func() (nn.Runner, error) {
			return m.Runner(x.Shape, func(g *nn.Graph) (nn.Runner, error) { return cpu.NewRunner(g, 0) })
		},
		func() (nn.Runner, error) { return reference.NewRunner(file) },
	} {
		runner, err := open()
		if err != nil {
			return err
		}
		defer runner.Close() //nolint:errcheck // It holds only memory.
		if results[i], err = runner.Run(ctx, x); err != nil {
			return err
		}
	}
	return compareEngines(w, results[0], results[1])
}

func compareEngines(w io.Writer, ours, theirs nn.Tensor) error {
	if ours.Shape != theirs.Shape {
		return fmt.Errorf("our engine gives a tensor of %+v, and Gorgonia one of %+v", ours.Shape, theirs.Shape)
	}
	var difference, largest float64
	for i, v := range ours.Data {
		difference, largest = max(difference, math.Abs(float64(v-theirs.Data[i]))), max(largest, math.Abs(float64(v)))
	}
	fmt.Fprintf(w, "Our engine (%s) and Gorgonia differ by at most %.2g, in %d outputs of up to %.3g.\n",
		cpu.Instructions(), difference, ours.Len(), largest)
	if limit := 1e-3 * max(largest, 1); !(difference <= limit) || math.IsInf(limit, 0) {
		return errors.New("the engines disagree by more than a thousandth")
	}
	return nil
}
