package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/evaluate"
	"github.com/mistara-dev/mistara/core/atomicfile"
)

type evalFlags struct {
	evaluate.Options
	json, pages    bool
	report, before string
	worst          int
}

func newEvalCommand() *cobra.Command {
	var f evalFlags
	command := &cobra.Command{
		Use:   "eval [flags] TRUTH PREDICTION",
		Short: "Score found lines and zones against ground truth",
		Long: `Score found lines and zones against ground truth.

TRUTH and PREDICTION are two folders, or two files, of PAGE, ALTO or JSON. Pages
are paired by their relative path, and one without a prediction scores 0. cBAD
needs true baselines. Line IU, Pixel IU and FM need true polygons, and the
picture beside the truth. Zones, types and order need a truth with a MainZone.`,
		Example: "  mistara eval --report report.html corrected/ found/\n  mistara eval --before default/ corrected/ fine-tuned/",
		Args:    cobra.ExactArgs(2),
		RunE:    f.run,
	}
	flags := command.Flags()
	flags.BoolVar(&f.json, "json", false, "print JSON, with the figures of every folder and page")
	flags.BoolVar(&f.pages, "pages", false, "print a row for each page, the worst first")
	flags.StringVar(&f.report, "report", "", "write an HTML report, with the worst pages drawn, to this `file`")
	flags.StringVar(&f.before, "before", "", "compare page by page with the results of an earlier run, in this `folder` or file")
	flags.IntVar(&f.worst, "worst", 20, "how many pages the report draws")
	flags.Float64Var(&f.Threshold, "icdar-threshold", 0.9, "how well a line's ink must match to count for FM")
	flags.BoolVar(&f.Curve, "curve", false, "also give FM at thresholds from 0.5 to 0.99")
	flags.BoolVar(&f.NoInk, "no-ink", false, "compare baselines only, which needs no pictures and is much faster")
	flags.BoolVar(&f.Resize, "resize", false, "scale lines from the page size that their file states")
	return command
}

func (f *evalFlags) run(command *cobra.Command, args []string) error {
	switch {
	case !(f.Threshold > 0 && f.Threshold <= 1):
		return usagef("--icdar-threshold must be above 0 and at most 1")
	case f.worst < 0:
		return usagef("--worst cannot be negative")
	case f.Curve && f.NoInk:
		return usagef("--curve needs the ink that --no-ink leaves out")
	}
	ctx := command.Context()
	e, err := evaluate.Run(ctx, args[0], args[1], f.Options)
	if err != nil {
		return err
	}
	var before *evaluate.Evaluation
	if f.before != "" {
		if before, err = evaluate.Run(ctx, args[0], f.before, f.Options); err != nil {
			return err
		}
		e.AddProblemsOf(before)
	}
	for _, warning := range e.Warnings {
		command.PrintErrln("mistara:", warning)
	}
	for _, failure := range e.Failures {
		command.PrintErrln("mistara:", failure)
	}
	switch out := command.OutOrStdout(); {
	case before != nil && f.json:
		err = e.WriteComparisonJSON(out, before)
	case before != nil:
		err = e.WriteComparison(out, before)
	case f.json:
		err = e.WriteJSON(out)
	default:
		err = e.WriteTable(out, f.pages)
	}
	if err == nil && f.report != "" {
		err = atomicfile.Write(f.report, func(w io.Writer) error { return e.WriteReport(ctx, w, f.worst) })
	}
	if err == nil && len(e.Failures) > 0 {
		err = fmt.Errorf("%d of the pages could not be scored", len(e.Failures))
	}
	return err
}
