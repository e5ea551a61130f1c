package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/batch"
	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/models"
)

var backends = []string{"auto", "cpu", "gpu", "gorgonia"}

type segmentFlags struct {
	batch   batch.Options
	core    core.Options
	formats []string
	model   string
	lines   string
	shard   input.Shard
}

func newSegmentCommand() *cobra.Command {
	var f segmentFlags
	command := &cobra.Command{
		Use:   "segment [flags] INPUT...",
		Short: "Find the text lines of pages",
		Long: `Find the text lines of pages: baselines, polygons, regions and reading order.

An INPUT is an image, a PDF, a folder, a zip, the address of a IIIF manifest, or
- for standard input. One page with no --out goes to standard output. With --out,
a/b.jpg in a folder becomes DIR/a/b.xml. A bad file is reported and the rest go
on. Results that exist are kept, so the same command resumes a batch.`,
		Example: `  mistara segment page.jpg > page.xml
  mistara segment --format alto,overlay --out results --report report.jsonl scans
  mistara segment --direction rtl --pages 3-10 --out results book.pdf
  mistara segment --lines corrected --format page,crops --out refitted scans`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	flags := command.Flags()
	flags.SortFlags = false
	var methods, layouts []string
	for _, m := range core.Methods() {
		methods, layouts = append(methods, m.Name), append(layouts, m.Layouts...)
	}
	formats := formatNames()
	flags.StringVarP(&f.batch.Out, "out", "o", "", "write the results to this `folder`")
	flags.StringSliceVarP(&f.formats, "format", "f", formats[:1], "the `formats` to write, separated by commas")
	flags.StringVar(&f.core.Method, "method", methods[0], "the `method` of finding lines")
	flags.StringVar(&f.model, "model", "", "use this ONNX `file` in place of the built-in model; it chooses its own method")
	flags.StringVar(&f.core.Backend, "backend", "auto", "the `engine` that runs the network")
	flags.StringVar(&f.core.Layout, "layout", "", "what blur and maskrcnn assume of the page: `blocks` (default), column or free")
	flags.StringVar((*string)(&f.core.Direction), "direction", "", "the `order` of columns, if not ltr or what a manifest says")
	flags.StringVar(&f.lines, "lines", "", "keep the baselines of the PAGE or ALTO files in this `folder`, and compute new polygons")
	flags.Var(&f.batch.Pages, "pages", "only these pages of a PDF, TIFF or manifest, as in 1,4-6,10-")
	flags.Var(&f.shard, "shard", "only part I of N of the inputs, counting from 0 or from 1")
	flags.IntVarP(&f.batch.Jobs, "jobs", "j", 0, "use `N` cores (default: all)")
	flags.BoolVar(&f.batch.Force, "force", false, "replace results that exist")
	flags.StringVar(&f.batch.Report, "report", "", "add a row of JSON for each page to this `file`")
	flags.BoolVarP(&f.batch.Quiet, "quiet", "q", false, "print only failures")
	for name, values := range map[string][]string{
		"format": formats, "method": methods, "layout": layouts, "direction": {"ltr", "rtl"}, "backend": backends,
	} {
		flags.Lookup(name).Usage += ": " + strings.Join(values, ", ")
		_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
	_ = errors.Join(command.MarkFlagDirname("out"), command.MarkFlagDirname("lines"), command.MarkFlagFilename("model", "onnx"))
	for _, name := range []string{"method", "model", "backend", "layout"} {
		command.MarkFlagsMutuallyExclusive("lines", name)
	}
	return command
}

func formatNames() (names []string) {
	for _, f := range format.All() {
		names = append(names, f.Name)
	}
	return names
}

func (f *segmentFlags) run(command *cobra.Command, args []string) error {
	opts, err := f.batchOptions(command)
	if err != nil {
		return err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(min(opts.Jobs, runtime.NumCPU())))
	if f.lines != "" {
		opts.Segment = batch.Refitter{Path: f.lines, Direction: f.core.Direction}.Segment
	} else {
		finder, err := f.finder(command.Flags().Changed("method"))
		if err != nil {
			return err
		}
		defer finder.Close() //nolint:errcheck // The results are written by then.
		opts.Segment, opts.Device = finder.Segment, finder.Device
	}
	items, err := input.List(command.Context(), args, input.Options{
		Stdin: command.InOrStdin(), Agent: "mistara/" + core.Version, Out: opts.Out, Pages: opts.Pages,
	})
	if err != nil {
		return err
	}
	if f.lines != "" {
		if info, err := os.Stat(f.lines); err != nil {
			return fmt.Errorf("--lines %s: %w", f.lines, errors.Unwrap(err))
		} else if !info.IsDir() && len(items) > 1 {
			return usagef("--lines must be a folder when there are several pages")
		}
	}
	if err = batch.Run(command.Context(), f.shard.Keep(items), opts); errors.Is(err, batch.ErrManyPages) {
		return usageError{err}
	}
	return err
}

func (f *segmentFlags) batchOptions(command *cobra.Command) (batch.Options, error) {
	opts := f.batch
	opts.Stdout, opts.Stderr = command.OutOrStdout(), command.ErrOrStderr()
	opts.Terminal = isTerminal(opts.Stderr)
	for _, name := range f.formats {
		all := format.All()
		i := slices.IndexFunc(all, func(f format.Format) bool { return strings.EqualFold(f.Name, strings.TrimSpace(name)) })
		if i < 0 {
			return opts, usagef("unknown format %q: there are %s", name, strings.Join(formatNames(), ", "))
		}
		if !slices.Contains(opts.Formats, all[i]) {
			opts.Formats = append(opts.Formats, all[i])
		}
	}
	if epoch := os.Getenv("SOURCE_DATE_EPOCH"); epoch != "" {
		seconds, err := strconv.ParseUint(epoch, 10, 37) // which ends before the year 10000
		if err != nil {
			return opts, usagef("SOURCE_DATE_EPOCH is %q, not a count of seconds", epoch)
		}
		opts.Time = time.Unix(int64(seconds), 0)
	}
	if opts.Jobs == 0 {
		opts.Jobs = runtime.GOMAXPROCS(0)
	}
	const mostJobs = 4096
	switch d := f.core.Direction; {
	case opts.Jobs < 0 || opts.Jobs > mostJobs:
		return opts, usagef("--jobs must be from 1 to %d", mostJobs)
	case d != "" && d != page.LeftToRight && d != page.RightToLeft:
		return opts, usagef("--direction must be ltr or rtl")
	case !slices.Contains(backends, f.core.Backend):
		return opts, usagef("--backend must be one of %s", strings.Join(backends, ", "))
	case len(opts.Formats) == 0:
		return opts, usagef("--format names no format")
	case opts.Out == "" && len(opts.Formats) > 1:
		return opts, usagef("standard output takes one format: give --out DIR")
	case opts.Out == "" && isTerminal(opts.Stdout) && slices.Contains([]string{"image/png", "application/zip"}, opts.Formats[0].MediaType):
		return opts, usagef("%s is not text: give --out DIR, or redirect standard output", opts.Formats[0].Name)
	}
	return opts, nil
}

func (f *segmentFlags) finder(methodGiven bool) (*batch.Finder, error) {
	opts := f.core
	opts.Threads = 1
	var err error
	switch needed := slices.ContainsFunc(core.Methods(), func(m core.Method) bool { return m.Name == opts.Method && m.NeedsModel }); {
	case f.model != "" && !needed:
		return nil, usagef("the method %q takes no --model", opts.Method)
	case f.model != "":
		if opts.Model, err = readModel(f.model); err != nil {
			return nil, err
		}
		if !methodGiven {
			opts.Method = core.MethodOf(opts.Model)
		}
	case needed:
		opts.Model = models.For(opts.Method)
	}
	finder, err := batch.NewFinder(opts)
	switch {
	case errors.Is(err, core.ErrOption):
		return nil, usageError{err}
	case err != nil && f.model != "":
		return nil, fmt.Errorf("%s: %w", f.model, err)
	}
	return finder, err
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

func readModel(path string) ([]byte, error) {
	const limit = 256 << 20 // the ONNX reader's, which sees a file only once it is in memory
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	case info.Size() > limit:
		return nil, fmt.Errorf("%s: the model is larger than the limit of %d MiB", path, limit>>20)
	case info.Mode().IsRegular() && info.Size() == 0:
		return nil, fmt.Errorf("%s: the file is empty", path)
	}
	return os.ReadFile(path)
}
