package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/batch"
	"github.com/mistara-dev/mistara/cmd/mistara/internal/input"
	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/models"
)

var (
	backends = []string{"auto", "cpu", "gpu", "gorgonia"}
	angles   = []string{"0", "90", "180", "270"}
)

type segmentFlags struct {
	batch                   batch.Options
	core                    core.Options
	formats                 []string
	model, angle            string
	lines, regions          string
	keepPolygons            bool
	mask                    string
	margin                  batch.Margin
	inputGroup, outputGroup string
	shard                   input.Shard
}

func newSegmentCommand() *cobra.Command {
	var f segmentFlags
	command := &cobra.Command{
		Use:   "segment [flags] INPUT...",
		Short: "Find the text lines of pages",
		Long: `Find the text lines of pages: baselines, polygons, regions and reading order.

An INPUT is an image, a PDF, a folder, a zip, a METS file, a IIIF manifest,
collection or info.json, or - for standard input. One page with no --out goes to
standard output. With --out, a/b.jpg in a folder becomes DIR/a/b.xml. A bad file
is reported and the rest go on. Results that exist are kept, so the same command
resumes a batch; those whose picture has changed are reported as stale.`,
		Example: `  mistara segment page.jpg > page.xml
  mistara segment --format alto --out results --sheet sheet.html scans
  mistara segment --format page,image --pages 3-10 --out results book.pdf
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
	flags.StringVarP((*string)(&f.batch.Out), "out", "o", "", "write the results to this `folder`")
	flags.StringSliceVarP(&f.formats, "format", "f", formats[:1], "the `formats` to write, separated by commas")
	flags.StringVar(&f.core.Method, "method", methods[0], "the `method` of finding lines")
	flags.StringVar(&f.model, "model", "", "use this ONNX `file` in place of the built-in model; it chooses its own method")
	flags.StringVar(&f.core.Backend, "backend", "auto", "the `engine` that runs the network")
	flags.StringVar(&f.core.Layout, "layout", "", "what blur and maskrcnn assume of the page: `blocks` (default), column or free")
	flags.StringVar((*string)(&f.core.Direction), "direction", "", "the `order` of columns, if not ltr or what a manifest says")
	flags.StringVar(&f.angle, "angle", "", "the `degrees` by which the writing is turned clockwise, if known")
	flags.BoolVar(&f.core.Toplines, "toplines", false, "letters hang from their line, as eScriptorium has it for Hebrew and Indic scripts")
	flags.BoolVar(&f.batch.IgnoreOrientation, "ignore-orientation", false, "give coordinates of the stored pixels, as OCR-D and older versions of kraken read them")
	flags.StringVar(&f.lines, "lines", "", "keep the baselines of the PAGE or ALTO files at this `path`, and compute new polygons")
	flags.BoolVar(&f.keepPolygons, "keep-polygons", false, "with --lines, keep the files' polygons too, as for crops or overlays of them")
	flags.StringVar(&f.regions, "regions", "", "find lines only inside the regions of the PAGE or ALTO files at this `path`")
	flags.Var(&f.margin, "margin", "find no lines along the sides: pixels or percent from the top clockwise, as in 0,0,8%,0")
	flags.StringVar(&f.mask, "mask", "", "find no lines where this `picture`, stretched over each page, is black")
	addFilterFlags(flags, &f.batch.Filter)
	flags.BoolVar(&f.batch.Colour, "colour", false, "cut crops in colour")
	flags.Var(&f.batch.Pages, "pages", "only these pages of a PDF, TIFF, manifest or METS file, as in 1,4-6,10-")
	flags.StringVarP(&f.inputGroup, "input-file-grp", "I", "", "the file `group` of a METS file that holds its pictures (default: the likeliest)")
	flags.StringVarP(&f.outputGroup, "output-file-grp", "O", "", "add the results to the METS file, an OCR-D workspace, as this file `group`")
	flags.Var(&f.shard, "shard", "only part I of N of the inputs, counting from 0 or from 1")
	flags.IntVarP(&f.batch.Jobs, "jobs", "j", 0, "use `N` cores (default: all)")
	flags.BoolVar(&f.batch.Force, "force", false, "replace results that exist; one that a person changed is kept as a .bak")
	flags.StringVar(&f.batch.Report, "report", "", "add a row of JSON for each page to this `file`")
	flags.StringVar(&f.batch.Sheet, "sheet", "", "write an HTML `file` that shows the pages, worst first")
	flags.BoolVarP(&f.batch.Quiet, "quiet", "q", false, "print only failures and warnings")
	for name, values := range map[string][]string{
		"format": formats, "method": methods, "layout": layouts, "direction": {"ltr", "rtl"}, "backend": backends, "angle": angles,
	} {
		flags.Lookup(name).Usage += ": " + strings.Join(values, ", ")
		_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
	_ = errors.Join(command.MarkFlagDirname("out"), command.MarkFlagFilename("model", "onnx"))
	for _, name := range []string{"method", "model", "backend", "layout", "angle", "regions", "margin", "mask"} {
		command.MarkFlagsMutuallyExclusive("lines", name)
	}
	for _, name := range []string{"out", "shard"} {
		command.MarkFlagsMutuallyExclusive("output-file-grp", name)
	}
	return command
}

func segmentFormats() []format.Format { return append(format.All(), batch.Image) }

func formatNames() (names []string) {
	for _, f := range segmentFormats() {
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
	if os.Getenv("GOGC") == "" {
		// The heap is mostly pixels and tensors, which cost the collector nothing to scan.
		defer debug.SetGCPercent(debug.SetGCPercent(20))
	}
	if f.lines != "" {
		refitter := batch.Refitter{Direction: f.core.Direction, Toplines: f.core.Toplines, KeepPolygons: f.keepPolygons}
		opts.Segment, opts.Settings = refitter.Segment, fmt.Sprint(core.Version, refitter)
	} else {
		finder, err := f.finder(command.Flags().Changed("method"))
		if err != nil {
			return err
		}
		defer finder.Close() //nolint:errcheck // The results are written by then.
		opts.Segment, opts.Device, opts.Settings = finder.Segment, finder.Device, fmt.Sprintln(finder.Producer(), f.core, f.angle)
	}
	if err := f.addMask(&opts); err != nil {
		return err
	}
	listing := input.Options{Stdin: command.InOrStdin(), Agent: "mistara/" + core.Version, Out: string(opts.Out), Pages: opts.Pages, FileGroup: f.inputGroup}
	if f.outputGroup != "" {
		return f.runInWorkspace(command.Context(), args, listing, opts)
	}
	if opts.Out != "" {
		listing.Earlier = opts.Out
	}
	items, err := input.List(command.Context(), args, listing)
	if err != nil {
		return err
	}
	return f.runBatch(command.Context(), items, opts)
}

func (f *segmentFlags) runBatch(ctx context.Context, items []input.Item, opts batch.Options) (err error) {
	if path := cmp.Or(f.lines, f.regions); path != "" {
		if opts.Given, err = batch.MatchGiven(ctx, path, items); err != nil {
			return err
		}
	}
	if err = batch.Run(ctx, f.shard.Keep(items), opts); errors.Is(err, batch.ErrManyPages) {
		return usageError{err}
	}
	return err
}

var fileGroupName = regexp.MustCompile(`^[A-Za-z_][\w.-]*$`)

// runInWorkspace registers the results that there are, also if some pages fail.
func (f *segmentFlags) runInWorkspace(ctx context.Context, args []string, listing input.Options, opts batch.Options) error {
	switch {
	case len(args) != 1:
		return usagef("--output-file-grp takes one METS file")
	case !fileGroupName.MatchString(f.outputGroup):
		return usagef("--output-file-grp must be a name of letters, digits and hyphens, such as OCR-D-SEG-LINE")
	case len(opts.Formats) != 1 || !strings.HasSuffix(opts.Formats[0].Extension, ".xml"):
		return usagef("--output-file-grp takes one format, PAGE or ALTO")
	}
	w, err := input.OpenWorkspace(args[0], f.outputGroup, listing)
	if err != nil {
		return err
	}
	opts.Out, opts.StemIDs = batch.Folder(w.Out), true
	opts.IgnoreOrientation = true // OCR-D reads the stored pixels.
	err = f.runBatch(ctx, w.Items, opts)
	return errors.Join(err, w.Register(opts.Formats[0].MediaType))
}

func (f *segmentFlags) addMask(opts *batch.Options) error {
	if f.mask == "" && f.margin.String() == "" {
		return nil
	}
	opts.Mask, opts.Settings = &batch.Mask{Margin: f.margin}, opts.Settings+" "+f.margin.String()
	if f.mask == "" {
		return nil
	}
	data, err := files.OnDisk(f.mask, files.Picture).Read()
	if err == nil {
		opts.Mask.Picture, err = scan.Decode(data)
	}
	if err == nil && slices.Max(opts.Mask.Picture.Pix) < 128 {
		err = errors.New("it has no white, where lines are wanted")
	}
	if err != nil {
		return fmt.Errorf("--mask %s: %w", f.mask, err)
	}
	opts.Settings += " " + files.Checksum(data)
	return nil
}

func (f *segmentFlags) batchOptions(command *cobra.Command) (batch.Options, error) {
	opts := f.batch
	opts.Stdout, opts.Stderr = command.OutOrStdout(), command.ErrOrStderr()
	opts.Terminal = isTerminal(opts.Stderr)
	for _, name := range f.formats {
		all := segmentFormats()
		i := slices.IndexFunc(all, func(f format.Format) bool { return strings.EqualFold(f.Name, strings.TrimSpace(name)) })
		if i < 0 {
			return opts, usagef("unknown format %q: there are %s", name, strings.Join(formatNames(), ", "))
		}
		if !slices.Contains(opts.Formats, all[i]) {
			opts.Formats = append(opts.Formats, all[i])
		}
	}
	var err error
	if opts.Time, err = sourceDate(); err != nil {
		return opts, err
	}
	if opts.Jobs == 0 {
		opts.Jobs = runtime.GOMAXPROCS(0)
	}
	const maxJobs = 4096
	toStdout := opts.Out == "" && f.outputGroup == ""
	switch d := f.core.Direction; {
	case opts.Jobs < 0 || opts.Jobs > maxJobs:
		return opts, usagef("--jobs must be from 1 to %d", maxJobs)
	case d != "" && d != page.LeftToRight && d != page.RightToLeft:
		return opts, usagef("--direction must be ltr or rtl")
	case !slices.Contains(backends, f.core.Backend):
		return opts, usagef("--backend must be one of %s", strings.Join(backends, ", "))
	case f.angle != "" && !slices.Contains(angles, f.angle):
		return opts, usagef("--angle must be one of %s", strings.Join(angles, ", "))
	case len(opts.Formats) == 0:
		return opts, usagef("--format names no format")
	case f.keepPolygons && f.lines == "":
		return opts, usagef("--keep-polygons needs --lines")
	case toStdout && opts.Sheet != "":
		return opts, usagef("--sheet needs --out DIR, for its pictures")
	case toStdout && len(opts.Formats) > 1:
		return opts, usagef("standard output takes one format: give --out DIR")
	case toStdout && isTerminal(opts.Stdout) && batch.IsPicture(opts.Formats[0]):
		return opts, usagef("%s is not text: give --out DIR, or redirect standard output", opts.Formats[0].Name)
	}
	return opts, nil
}

func (f *segmentFlags) finder(methodGiven bool) (*batch.Finder, error) {
	opts := f.core
	opts.Threads = 1
	if i := slices.Index(angles, f.angle); i >= 0 {
		opts.Angle = new(90 * i)
	}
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
