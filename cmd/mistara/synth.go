package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/synth"
)

func newSynthCommand() *cobra.Command {
	var (
		opts     synth.Options
		count    int
		seed     uint64
		out      string
		tint     bool
		material []string
	)
	command := &cobra.Command{
		Use:   "synth --out DIR",
		Short: "Generate pages with exact truth, for training and tests",
		Long: `Generate pages that look handwritten, each a JPEG and a PAGE file named for its seed.
Without --fonts they are Latin and Greek in a built-in font. Without --kind they are
in colour, with typed zones and lines, and can borrow words, paper, initials, stamps
and pictures from the real pages that --material names.`,
		Example: "  mistara synth --count 100 --fonts /usr/share/fonts --material pages --material arabic=naskh --out generated",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if out == "" {
				return usagef("--out must name a folder")
			}
			if count < 1 {
				return usagef("--count must be at least 1")
			}
			var err error
			if opts.Material, err = loadMaterial(command.Context(), material); err != nil {
				return err
			}
			generator, err := synth.New(opts)
			if err != nil {
				return usageError{err}
			}
			if err := os.MkdirAll(out, 0o777); err != nil {
				return err
			}
			return onAllCores(command.Context(), count, func(i int) error {
				return writeGenerated(generator, seed+uint64(i), out, tint)
			})
		},
	}
	flags := command.Flags()
	flags.IntVar(&count, "count", 1, "how many pages")
	flags.Uint64Var(&seed, "seed", 1, "the first page's seed; the others count up from it")
	flags.StringVar(&out, "out", "", "the `folder` to write to")
	flags.StringArrayVar(&opts.FontDirs, "fonts", nil, "a `folder` of fonts; may be repeated")
	flags.StringVar((*string)(&opts.Script), "script", "", "only latin, arabic, greek, hebrew, devanagari, bangla or chinese")
	flags.StringVar((*string)(&opts.Kind), "kind", "",
		"only plain, columns, spread, table, verse, margins, glossed, curved, scattered, gaps, faded, blank, chart, map or showpiece")
	flags.StringArrayVar(&material, "material", nil,
		"a `folder` of pictures with PAGE or ALTO files to borrow from, as SCRIPT=FOLDER unless Latin; may be repeated")
	flags.BoolVar(&tint, "tint", false, "with --kind, brown ink on parchment instead of grey")
	return command
}

// onAllCores runs job for each i below n, until one fails.
func onAllCores(ctx context.Context, n int, job func(i int) error) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < n && running.Err() == nil; i++ {
		group.Go(func() error { return job(i) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// loadMaterial cuts material from the pages under each [SCRIPT=]FOLDER.
func loadMaterial(ctx context.Context, folders []string) (*synth.Material, error) {
	material := &synth.Material{}
	for _, folder := range folders {
		script := synth.Latin
		if name, rest, ok := strings.Cut(folder, "="); ok && synth.Script(name).Known() {
			script, folder = synth.Script(name), rest
		}
		var files []string
		err := filepath.WalkDir(folder+string(filepath.Separator), func(path string, _ fs.DirEntry, err error) error {
			if strings.EqualFold(filepath.Ext(path), ".xml") {
				files = append(files, path)
			}
			return err
		})
		if err != nil || len(files) == 0 {
			return nil, usagef("--material %s: %v", folder, cmp.Or(err, errors.New("no PAGE or ALTO file")))
		}
		parts := make([]*synth.Material, len(files))
		err = onAllCores(ctx, len(files), func(i int) (err error) {
			if parts[i], err = cutMaterial(files[i], script); err != nil {
				return fmt.Errorf("%s: %w", files[i], err)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		for _, part := range parts {
			material.Add(part)
		}
	}
	return material, nil
}

// cutMaterial reads a file of truth and the picture that it names, which lies beside it.
func cutMaterial(path string, script synth.Script) (*synth.Material, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	truth, err := format.Read(data)
	if err != nil {
		return nil, err
	}
	if data, err = os.ReadFile(filepath.Join(filepath.Dir(path), filepath.Base(truth.Image))); err != nil {
		return nil, err
	}
	document, err := scan.Open(data)
	if err != nil {
		return nil, err
	}
	defer document.Close() //nolint:errcheck // Nothing was written.
	picture, err := document.Colour(0)
	if err != nil {
		return nil, err
	}
	if truth, err = truth.Resize(picture.Bounds().Dx(), picture.Bounds().Dy()); err != nil {
		return nil, err
	}
	return synth.CutMaterial(picture, truth, script), nil
}

func writeGenerated(generator *synth.Generator, seed uint64, dir string, tint bool) error {
	picture, truth := generator.Picture(seed)
	if grey, ok := picture.(*image.Gray); ok && tint {
		picture = parchment(grey)
	}
	name := fmt.Sprintf("page-%05d", seed)
	truth.Image = name + ".jpg"
	err := atomicfile.Write(filepath.Join(dir, truth.Image), func(w io.Writer) error {
		return jpeg.Encode(w, picture, &jpeg.Options{Quality: 85})
	})
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, name+".xml"), func(w io.Writer) error {
		return format.Write(w, "page", truth, format.Options{})
	})
}

// parchment shows grey as iron-gall ink on vellum.
func parchment(grey *image.Gray) image.Image {
	palette := make(color.Palette, 256)
	for i := range palette {
		palette[i] = color.RGBA{uint8(min(255, 22+i*245/255)), uint8(6 + i*240/255), uint8(i * (120 + i*3/8) / 255), 255}
	}
	return &image.Paletted{Pix: grey.Pix, Stride: grey.Stride, Rect: grey.Rect, Palette: palette}
}
