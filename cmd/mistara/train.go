package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mistara-dev/mistara/core/train"
)

func newTrainCommand() *cobra.Command {
	var opts train.Options
	var from, encoder, credits string
	var minutes, memory float64
	command := &cobra.Command{
		Use:   "train --out MODEL.onnx PAGES...",
		Short: "Train a model on your pages",
		Long: `Train a model on folders or zips of pictures with PAGE or ALTO files, as
eScriptorium, Transkribus and Mistara's viewer export them. The method siamese
needs only the pictures.

A fifth of the pages is set aside to choose the best model. A report with curves
and overlays goes to MODEL.onnx.html. After Ctrl-C or a crash, the same command
goes on from MODEL.onnx.checkpoint.`,
		Example: `  mistara train --from default --minutes 10 --out ours.onnx corrected/
  mistara train --steps 20000 --seed 1 --shares 3,1 --out new.onnx real/ generated/
  mistara train --method siamese --minutes 2 --out ours.onnx scans/`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			switch {
			case !slices.Contains(train.Methods(), opts.Method):
				return usagef("the method %q has no network to train; choose from %s", opts.Method, strings.Join(train.Methods(), ", "))
			case !(minutes > 0 && minutes < 1e6) || opts.Steps < 0 || !(opts.Rate >= 0):
				return usagef("--minutes, --steps and --rate take positive numbers")
			case len(opts.Shares) > 0 && len(opts.Shares) != len(args):
				return usagef("--shares has %d numbers for %d inputs", len(opts.Shares), len(args))
			case !slices.Contains([]string{"auto", "cpu", "gpu"}, opts.Backend):
				return usagef("--backend is auto, cpu or gpu, not %q", opts.Backend)
			}
			opts.Inputs, opts.Duration = args, time.Duration(minutes*float64(time.Minute))
			opts.Command = commandLine(cmd, args)
			if cmd.Flags().Changed("generated") && opts.Generated == 0 {
				opts.Generated = -1
			}
			opts.Memory = max(1, int64(memory*(1<<30)))
			if from == "default" {
				from = opts.Method
			}
			for name, model := range map[*string]*[]byte{&from: &opts.From, &encoder: &opts.Encoder} {
				if *name == "" {
					continue
				}
				if *model, err = readModelFile(*name); err != nil {
					return err
				}
			}
			if credits != "" {
				text, err := os.ReadFile(credits)
				if err != nil {
					return err
				}
				opts.Credits = string(text)
			}
			return runTraining(cmd, opts)
		},
	}
	flags := command.Flags()
	flags.StringVar(&opts.Out, "out", "", "write the model to this `file`")
	flags.StringVar(&opts.Method, "method", train.Methods()[0], "the `method` whose network is trained: "+strings.Join(train.Methods(), ", "))
	flags.StringVar(&from, "from", "", "start from this `model`: a file, or \"default\" (otherwise from random weights)")
	flags.StringVar(&encoder, "encoder", "default", "a new maskrcnn starts from the encoder of this fcn `model`; \"\" for random weights")
	flags.StringVar(&opts.Arch, "arch", "", "a new network's `shape`: unet (default), grey-unet or fcn8 for fcn; unet or encoder-decoder for gan")
	flags.IntVar(&opts.Width, "width", 0, "the `channels` of fcn8's first stage, up to VGG-16's 64 (default 16)")
	flags.BoolVar(&opts.NoDiscriminator, "no-discriminator", false, "train gan's generator on the L1 and L2 losses alone")
	flags.Float64Var(&minutes, "minutes", 10, "train for so long")
	flags.IntVar(&opts.Steps, "steps", 0, "train for so many steps instead, which makes a run repeatable")
	flags.Uint64Var(&opts.Seed, "seed", 0, "seed of the random weights and patches")
	flags.Float64Var(&opts.Rate, "rate", 0, "highest learning rate (default 0.003; 0.002 for gan and maskrcnn; up to 0.001 with --from)")
	flags.BoolVar(&opts.Muon, "muon", false, "use the optimiser Muon, for long runs of fcn on the CPU")
	flags.StringArrayVar(&opts.Validate, "validate", nil, "score the model on the pages of this `folder` or zip, and learn from all the others")
	flags.BoolVar(&opts.Calibrate, "calibrate", false, "do not train: only fit the confidence of --from to the pages")
	flags.Float64SliceVar(&opts.Shares, "shares", nil, "each input's share of the patches, such as 3,1")
	flags.BoolVar(&opts.KeepBlank, "keep-blank", false, "learn from pages without lines as blank ones, rather than skip them")
	flags.StringVar(&opts.Name, "name", "", "the model's name (default: that of its file)")
	flags.StringVar(&credits, "credits", "", "a text `file` that credits the pages' makers, stored in the model")
	flags.BoolVar(&opts.Float32, "float32", false, "store weights as float32, not float16")
	flags.BoolVar(&opts.Int8, "int8", false, "store weights in 8 bits, for a file of half the size")
	flags.IntVar(&opts.Generated, "generated", 0, "mix in so many generated `pages`, against forgetting (default 8 with --from and no --shares)")
	flags.StringVar(&opts.Backend, "backend", "auto", "auto, cpu or gpu")
	flags.StringSliceVar(&opts.Zones, "zones", nil, "learn these `types` of zone (default: those that the pages have)")
	flags.StringSliceVar(&opts.LineTypes, "line-types", nil, "learn these `types` of line (default: those that the pages have)")
	flags.IntVar(&opts.Batch, "batch", 0, "the `patches` in a step (default 8 for fcn; a GPU takes 16 or more)")
	flags.IntVar(&opts.Patch, "patch", 0, "their side in `pixels`, a multiple of 32 (default 256 for fcn)")
	flags.Float64Var(&memory, "memory", 0.25, "hold so many `GiB` of decoded pages in memory, and the rest in a temporary file")
	flags.IntVarP(&opts.Threads, "jobs", "j", 0, "use so many cores (default: all)")
	command.MarkFlagsMutuallyExclusive("minutes", "steps")
	cobra.CheckErr(command.MarkFlagRequired("out"))
	return command
}

// commandLine returns a command with the flags that were given.
func commandLine(cmd *cobra.Command, args []string) string {
	words := []string{cmd.CommandPath()}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		values := []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			words = append(words, "--"+f.Name+"="+value)
		}
	})
	return strings.Join(append(words, args...), " ")
}

func runTraining(cmd *cobra.Command, opts train.Options) error {
	status := newTrainingStatus(cmd.ErrOrStderr())
	opts.Watch = status.watch()
	outcome, err := train.Run(cmd.Context(), opts)
	status.clear()
	switch {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("%w; the same command goes on from here", err)
	case errors.Is(err, train.ErrOption):
		return usageError{err}
	case err != nil:
		return err
	}
	out := cmd.OutOrStdout()
	if outcome.Before != nil {
		fmt.Fprintf(out, "before: %v\n", train.Point{Score: *outcome.Before})
	}
	fmt.Fprintf(out, "after:  %v\n", train.Point{Score: outcome.After, Pairs: outcome.Pairs})
	if !outcome.Improved {
		fmt.Fprintf(out, "Training did not beat the starting model on the pages set aside, so %s is that model, unchanged.\n", opts.Out)
	}
	if fmt.Fprintf(out, "model:  %s\n", opts.Out); !opts.Calibrate {
		fmt.Fprintf(out, "report: %s.html\n", opts.Out)
	}
	return nil
}
