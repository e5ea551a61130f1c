package main

import (
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/synth"
)

func newSynthCommand() *cobra.Command {
	var (
		opts  synth.Options
		count int
		seed  uint64
		out   string
		tint  bool
	)
	command := &cobra.Command{
		Use:   "synth --out DIR",
		Short: "Generate pages with exact truth, for training and tests",
		Long: `Generate pages that look handwritten, each a JPEG and a PAGE file named for its seed.
Without --fonts they are Latin and Greek in a built-in font.`,
		Example: "  mistara synth --count 100 --fonts /usr/share/fonts --out generated",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if out == "" {
				return usagef("--out must name a folder")
			}
			if count < 1 {
				return usagef("--count must be at least 1")
			}
			generator, err := synth.New(opts)
			if err != nil {
				return usageError{err}
			}
			if err := os.MkdirAll(out, 0o777); err != nil {
				return err
			}
			for i := range uint64(count) {
				if err := command.Context().Err(); err != nil {
					return err
				}
				if err := writeGenerated(generator, seed+i, out, tint); err != nil {
					return err
				}
			}
			return nil
		},
	}
	flags := command.Flags()
	flags.IntVar(&count, "count", 1, "how many pages")
	flags.Uint64Var(&seed, "seed", 1, "the first page's seed; the others count up from it")
	flags.StringVar(&out, "out", "", "the `folder` to write to")
	flags.StringArrayVar(&opts.FontDirs, "fonts", nil, "a `folder` of fonts; may be repeated")
	flags.StringVar((*string)(&opts.Script), "script", "", "only latin, arabic, greek, hebrew, devanagari, bangla or chinese")
	flags.StringVar((*string)(&opts.Kind), "kind", "",
		"only plain, columns, spread, table, verse, margins, glossed, curved, scattered, gaps, faded, blank, chart or showpiece")
	flags.BoolVar(&tint, "tint", false, "brown ink on parchment instead of grey")
	return command
}

func writeGenerated(generator *synth.Generator, seed uint64, dir string, tint bool) error {
	grey, truth := generator.Page(seed)
	var picture image.Image = grey
	if tint {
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
