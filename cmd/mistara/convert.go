package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
)

type convertFlags struct {
	formatNames  []string
	out          string
	filter       page.Filter
	options      format.Options
	force, quiet bool
}

// convertFormats returns those that need no picture.
func convertFormats() (formats []format.Format, names []string) {
	for _, f := range format.All() {
		if !strings.HasSuffix(f.Extension, ".png") && !strings.HasSuffix(f.Extension, ".zip") {
			formats, names = append(formats, f), append(names, f.Name)
		}
	}
	return formats, names
}

func newConvertCommand() *cobra.Command {
	var f convertFlags
	command := &cobra.Command{
		Use:   "convert [flags] FILE...",
		Short: "Convert and filter PAGE, ALTO and other results",
		Long: `Convert and filter PAGE, ALTO and other results. No picture is needed.

A FILE is PAGE, ALTO, hOCR or Mistara's JSON, a folder or zip of PAGE, ALTO and
JSON, or - for standard input. One file with no --out goes to standard output.
With --out, a/b.xml in a folder becomes DIR/a/b.xml. A file written in its own
format keeps all that no filter removes. In another format it keeps all that
both can hold, and a warning names the rest. A bad file is reported and the
others go on.`,
		Example: `  mistara convert --format alto page.xml > alto.xml
  mistara convert --format page --out converted export.zip
  mistara convert --zones MainZone --line-types -InterlinearLine --out main results`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	_, names := convertFormats()
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.out, "out", "o", "", "write the files to this `folder`")
	flags.StringSliceVarP(&f.formatNames, "format", "f", names[:1], "the `formats` to write, separated by commas: "+strings.Join(names, ", "))
	addFilterFlags(flags, &f.filter)
	flags.BoolVar(&f.options.Upgrade, "upgrade", false, "write a new file of the format's current version, rather than keep the file's own markup")
	flags.BoolVar(&f.options.NestRegions, "nest-regions", false, "put cells inside their table's element, where kraken does not find their lines")
	flags.BoolVar(&f.force, "force", false, "replace files that exist and differ; each is kept as a .bak")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print only failures and warnings")
	_ = errors.Join(command.MarkFlagDirname("out"),
		command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)))
	return command
}

func (f *convertFlags) formats() (chosen []format.Format, err error) {
	all, names := convertFormats()
	for _, name := range f.formatNames {
		name = strings.ToLower(strings.TrimSpace(name))
		switch i := slices.Index(names, name); {
		case i < 0 && slices.Contains(formatNames(), name):
			return nil, usagef("%s needs the picture: use segment --lines FILE --keep-polygons", name)
		case i < 0:
			return nil, usagef("unknown format %q: there are %s", name, strings.Join(names, ", "))
		case !slices.Contains(chosen, all[i]):
			chosen = append(chosen, all[i])
		}
	}
	switch {
	case len(chosen) == 0:
		return nil, usagef("--format names no format")
	case len(chosen) > 1 && f.out == "":
		return nil, usagef("standard output takes one format: give --out DIR")
	}
	return chosen, nil
}

// sourceDate returns the time of SOURCE_DATE_EPOCH, or the zero Time if that is not set.
func sourceDate() (time.Time, error) {
	epoch := os.Getenv("SOURCE_DATE_EPOCH")
	if epoch == "" {
		return time.Time{}, nil
	}
	seconds, err := strconv.ParseUint(epoch, 10, 37) // which ends before the year 10000
	if err != nil {
		return time.Time{}, usagef("SOURCE_DATE_EPOCH is %q, not a count of seconds", epoch)
	}
	return time.Unix(int64(seconds), 0), nil
}

func (f *convertFlags) run(command *cobra.Command, args []string) error {
	formats, err := f.formats()
	if err == nil {
		f.options.Time, err = sourceDate()
	}
	if err != nil {
		return err
	}
	f.options.Ink, f.options.Source = true, true
	ctx := command.Context()
	inputs := listConvertInputs(ctx, args, command.InOrStdin(), f.out)
	if f.out == "" && len(inputs) > 1 {
		return usagef("standard output takes one file, and there are %d: give --out DIR", len(inputs))
	}
	converted, failed := 0, 0
	convertedFrom := map[string]string{} // by stem
	for _, in := range inputs {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		warn := func(text string) { command.PrintErrf("mistara: %s: %s\n", in.path, text) }
		p, err := in.read()
		other := convertedFrom[strings.ToLower(in.stem)]
		switch {
		case errors.Is(err, format.ErrUnknown) && !in.named: // such as the METS file of an export
			continue
		case err == nil && other != "" && in.named:
			err = fmt.Errorf("its result would have the name of that of %s", other)
		case err == nil && other != "":
			warn("it is left out, as its result would have the name of that of " + other)
			continue
		case err == nil:
			convertedFrom[strings.ToLower(in.stem)] = in.path
			err = f.convert(p, in.stem, formats, command.OutOrStdout(), warn)
		}
		switch {
		case err == nil:
			converted++
		case len(inputs) == 1:
			return fmt.Errorf("%s: %w", in.path, err)
		default:
			failed++
			warn(err.Error())
		}
	}
	switch {
	case failed > 0:
		return fmt.Errorf("%d of %d files failed", failed, failed+converted)
	case converted == 0:
		return fmt.Errorf("%s: %w", strings.Join(args, ", "), errNoResults)
	case f.out != "" && !f.quiet:
		command.PrintErrf("%d converted, in %s\n", converted, f.out)
	}
	return nil
}

// convert writes p in each format, to the folder or else to stdout.
func (f *convertFlags) convert(p *page.Page, stem string, formats []format.Format, stdout io.Writer, warn func(string)) error {
	if c := f.filter; c.Zones != nil || c.Lines != nil || c.MinConfidence > 0 {
		before := len(p.Lines)
		if p = c.Apply(p); len(p.Lines) == 0 && before > 0 {
			warn("the filters keep none of its lines")
		}
	}
	opts := f.options
	opts.Warn = format.WarnFunc(warn)
	for _, as := range formats {
		var data bytes.Buffer
		err := format.Write(&data, as.Name, p, opts)
		if err == nil && f.out == "" {
			_, err = data.WriteTo(stdout)
		} else if err == nil {
			err = storeConverted(convertTarget(f.out, stem, as, formats), data.Bytes(), f.force, warn)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
