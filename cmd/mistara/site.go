package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/cmd/mistara/internal/edition"
	"github.com/mistara-dev/mistara/cmd/mistara/internal/wasmbuild"
	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/models"
	"github.com/mistara-dev/mistara/server"
	"github.com/mistara-dev/mistara/static"
)

const modelsUsage = "also offer the .onnx files in `DIR`; a default.onnx there replaces the default"

func newSiteCommand() *cobra.Command {
	var modelDir string
	var book edition.Options
	command := &cobra.Command{
		Use:   "site DIR",
		Short: "Write the web page, or an edition of a book, for any static host",
		Long: `Write the web page, its engine and its models to a folder. It works on any
static host, under any sub-path. An earlier site in the folder is replaced.

With --scans, write an edition instead: IIIF tiles of the scans, their lines and
text, a manifest, and a page on which to read them.`,
		Example: `  mistara site public/mistara
  mistara site --scans scans --results corrected --title "MS 12" public/ms12`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := checkEdition(command, &book); err != nil {
				return err
			}
			site, err := newSite(command, modelDir)
			if err != nil {
				return err
			}
			if book.Scans != "" {
				return writeEdition(command, args[0], site, book)
			}
			if err := site.Write(args[0]); err != nil {
				return err
			}
			fmt.Fprintf(command.ErrOrStderr(), "Wrote the site to %s\n", args[0])
			return nil
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&modelDir, "models", "", modelsUsage)
	flags.StringVar(&book.Scans, "scans", "", "write an edition of the pictures in this folder, zip or file at `PATH`")
	flags.StringVar(&book.Results, "results", "", "take their lines from the PAGE, ALTO or JSON files at `PATH` (default: with the scans)")
	flags.StringVar(&book.Title, "title", "", "the edition's `TITLE` (default: the name of --scans)")
	flags.StringVar(&book.URL, "url", "", "the `ADDRESS` at which DIR will be served, which other IIIF viewers need")
	flags.StringVar((*string)(&book.Direction), "direction", "ltr", "the `order` of the pages: ltr or rtl")
	flags.BoolVar(&book.Paged, "paged", false, "show facing pages; the first is a recto")
	return command
}

// checkEdition also fills in the defaults.
func checkEdition(command *cobra.Command, book *edition.Options) error {
	for _, name := range []string{"results", "title", "url", "direction", "paged"} {
		if book.Scans == "" && command.Flags().Changed(name) {
			return usagef("--%s needs --scans", name)
		}
	}
	if book.Direction != page.LeftToRight && book.Direction != page.RightToLeft {
		return usagef("--direction must be ltr or rtl")
	}
	if book.URL != "" {
		u, err := url.Parse(book.URL)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.RawQuery+u.Fragment != "" {
			return usagef("--url must be the address of a folder, such as https://example.org/ms12/")
		}
		book.URL = strings.TrimSuffix(u.String(), "/") + "/"
	}
	scans, err := filepath.Abs(book.Scans)
	book.Title = cmp.Or(book.Title, files.WithoutExtension(filepath.Base(scans)))
	return err
}

func writeEdition(command *cobra.Command, dir string, viewer *server.Site, book edition.Options) error {
	book.Warn = func(message string) { command.PrintErrf("mistara: warning: %s\n", message) }
	pages, err := edition.Write(command.Context(), dir, book)
	if pages == 0 {
		return err
	}
	if err = errors.Join(viewer.Write(filepath.Join(dir, edition.ViewerFolder)), err); err == nil {
		command.PrintErrf("Wrote the edition to %s (pages: %d)\n", dir, pages)
	}
	return err
}

func newSite(command *cobra.Command, modelDir string) (*server.Site, error) {
	offered, err := siteModels(modelDir)
	if err != nil {
		return nil, err
	}
	site, err := wasmbuild.Complete(command.Context(), static.Files(), command.ErrOrStderr())
	if err != nil {
		return nil, err
	}
	return server.New(site, offered...)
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
