package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/server"
	"github.com/mistara-dev/mistara/static"
)

const modelsUsage = "also offer the .onnx files in `DIR`; a default.onnx there replaces the default"

func newSiteCommand() *cobra.Command {
	var modelDir string
	command := &cobra.Command{
		Use:   "site DIR",
		Short: "Write the web page to a folder, for any static host",
		Long: `Write the web page, its engine and its models to a folder. It works on any
static host, under any sub-path. An earlier site in the folder is replaced.`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			site, err := newSite(modelDir)
			if err != nil {
				return err
			}
			if err := site.Write(args[0]); err != nil {
				return err
			}
			fmt.Fprintf(command.ErrOrStderr(), "Wrote the site to %s\n", args[0])
			return nil
		},
	}
	command.Flags().StringVar(&modelDir, "models", "", modelsUsage)
	return command
}

func newSite(modelDir string) (*server.Site, error) {
	return server.New(static.Files())
}
