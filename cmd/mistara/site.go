package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/models"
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
	offered, err := siteModels(modelDir)
	if err != nil {
		return nil, err
	}
	return server.New(static.Files(), offered...)
}

// siteModels returns the shipped models, and then those in dir, if it is not empty.
func siteModels(dir string) ([]server.Model, error) {
	offered := []server.Model{{Name: "default", Data: models.Default()}}
	for _, m := range core.Methods()[1:] {
		if m.NeedsModel {
			offered = append(offered, server.Model{Name: m.Name, Data: models.For(m.Name)})
		}
	}
	if dir == "" {
		return offered, nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("--models: %w", err)
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		return e.IsDir() || strings.HasPrefix(e.Name(), ".") || !strings.EqualFold(filepath.Ext(e.Name()), ".onnx")
	})
	if len(entries) == 0 {
		return nil, fmt.Errorf("--models: %s holds no .onnx file", dir)
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		model, err := readSiteModel(path)
		switch i := slices.IndexFunc(offered, func(m server.Model) bool { return m.Name == model.Name }); {
		case err != nil:
			return nil, err
		case i < 0:
			offered = append(offered, model)
		case core.MethodOf(model.Data) != core.MethodOf(offered[i].Data):
			return nil, fmt.Errorf("%s: this name is for a model of the method %s", path, core.MethodOf(offered[i].Data))
		default:
			offered[i] = model
		}
	}
	return offered, nil
}

// readSiteModel refuses a file that the browser could not run, so that only
// models are ever given out.
func readSiteModel(path string) (server.Model, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return server.Model{}, err
	}
	if len(data) == 0 {
		return server.Model{}, fmt.Errorf("%s: the file is empty", path)
	}
	segmenter, err := core.New(core.Options{Model: data, Backend: "cpu"})
	if err != nil {
		return server.Model{}, fmt.Errorf("%s: %w", path, err)
	}
	return server.Model{Name: strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), Data: data}, segmenter.Close()
}
