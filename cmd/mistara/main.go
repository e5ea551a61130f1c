// Mistara finds the text lines of handwritten pages.
//
// Run "mistara help" for its commands. It exits with 0 when all is done, 1 when
// some input failed and 2 on wrong usage.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/nn/gpu"
	"github.com/mistara-dev/mistara/models"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "mistara",
		Short:         "Mistara finds the text lines of handwritten pages",
		Version:       core.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.AddTemplateFunc("defaultModel", defaultModel)
	root.SetVersionTemplate("mistara {{.Version}}, model {{defaultModel}}\n")
	for _, command := range []*cobra.Command{
		// One command a line.
		newBenchCommand(),
		newSynthCommand(),
		newConvertCommand(),
		newEvalCommand(),
		newModelCommand(),
		newSegmentCommand(),
		newServeCommand(),
		newSiteCommand(),
		newTrainCommand(),
	} {
		root.AddCommand(command)
	}
	return root
}

// defaultModel names the built-in model as results do.
func defaultModel() (string, error) {
	s, err := core.New(core.Options{Model: models.Default(), Backend: "cpu", Threads: 1})
	if err != nil {
		return "", err
	}
	return s.Producer().Model, s.Close()
}

func main() {
	gpu.Isolate()
	// The first signal cancels the command's context; a second ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, newRootCommand()))
}

// The exit codes.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// A usageError is a mistake in the command line that a RunE function finds.
// Those that cobra finds before, in flags and arguments, need no such mark.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// execute runs root, prints its error on one line and returns the exit code.
func execute(ctx context.Context, root *cobra.Command) int {
	started := false
	onStart(root, func() { started = true })
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	message := strings.Join(strings.FieldsFunc(err.Error(), func(r rune) bool { return r < ' ' }), " ")
	if _, usage := errors.AsType[usageError](err); usage || !started {
		root.PrintErrf("mistara: %s (see '%s --help')\n", message, command.CommandPath())
		return exitUsage
	}
	if errors.Is(err, context.Canceled) {
		message = strings.Replace(message, context.Canceled.Error(), "interrupted", 1)
	}
	root.PrintErrf("mistara: %s\n", message)
	return exitFailed
}

// onStart has command and those below it call f once cobra has accepted the
// command line.
func onStart(command *cobra.Command, f func()) {
	if run := command.RunE; run != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			f()
			return run(c, args)
		}
	}
	for _, sub := range command.Commands() {
		onStart(sub, f)
	}
}
