// Accuracy scores every method on every set of pages, and prints a Markdown
// table with the papers' figures beside ours.
//
//	go run ./cmd/internal/accuracy [-pages DIR] [-sturdiness] [METHOD[:LAYOUT] | MODEL.onnx]...
//
// It runs from the top of the repository. A model file gets a row under its name.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"image"
	"io"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/models"
)

// A set is a folder of pictures, each with its truth beside it.
type set struct {
	folder    string
	baselines bool              // it is scored by cBAD F, not by Line IU and Pixel IU
	papers    map[string]string // each method's own paper's figures
}

// The paper of maskrcnn is quoted with its refinement, and that of fcn with its augmentation.
var sets = []set{
	{"data/dev", true, nil},
	{"benchmarks/test/icdar2013", true, map[string]string{"blur": "FM 0.981", "gan": "FM 0.987"}},
	{"benchmarks/test/vml-ahte", false, map[string]string{"fcn": "0.945 / 0.900", "siamese": "0.909 / 0.834", "maskrcnn": "0.978 / 0.896"}},
	{"benchmarks/test/vml-moc", false, map[string]string{"fcn": "0.351 / 0.610"}},
	{"benchmarks/test/diva-cb55", false, map[string]string{"fcn": "1.000 / 0.976", "siamese": "0.935 / 0.909", "maskrcnn": "0.954 / 0.987"}},
	{"benchmarks/test/diva-csg18", false, map[string]string{"fcn": "0.977 / 0.978", "siamese": "0.973 / 0.969", "maskrcnn": "0.984 / 0.987"}},
	{"benchmarks/test/diva-csg863", false, map[string]string{"fcn": "1.000 / 0.972", "siamese": "0.926 / 0.915", "maskrcnn": "0.972 / 0.976"}},
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("accuracy: ")
	root := flag.String("pages", "../shared", "the `folder` that holds the sets")
	sturdy := flag.Bool("sturdiness", false, "instead, score one method on the first set resized and turned, and judge its confidence")
	flag.Parse()
	names := flag.Args()
	if *sturdy {
		if err := sturdiness(context.Background(), os.Stdout, filepath.Join(*root, sets[0].folder), cmp.Or(flag.Arg(0), "fcn")); err != nil {
			log.Fatal(err)
		}
		return
	}
	if len(names) == 0 {
		for _, m := range core.Methods() {
			names = append(names, m.Name)
		}
	}
	if err := table(context.Background(), os.Stdout, *root, sets, names); err != nil {
		log.Fatal(err)
	}
}

// table writes a row for each method or model that names lists.
func table(ctx context.Context, w io.Writer, root string, sets []set, names []string) (err error) {
	segmenters, rows := make([]*core.Segmenter, len(names)), make([]string, len(names))
	for i, name := range names {
		if segmenters[i], err = open(name); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, segmenters[i].Close()) }()
		rows[i] = fmt.Sprintf("| `%s` |", strings.TrimSuffix(filepath.Base(name), ".onnx"))
	}
	head, rule := "| Method |", "|---|"
	for _, s := range sets {
		results, err := s.score(ctx, filepath.Join(root, s.folder), segmenters)
		if err != nil {
			return err
		}
		head, rule = head+" "+filepath.Base(s.folder)+" |", rule+"--:|"
		for i, name := range names {
			rows[i] += " " + s.cell(results[i], name) + " |"
		}
	}
	_, err = fmt.Fprintf(w, "%s\n%s\n%s\n\nOne figure is cBAD F, and two are Line IU / Pixel IU. Those of each method's paper are in brackets.\n",
		head, rule, strings.Join(rows, "\n"))
	return err
}

func open(name string) (_ *core.Segmenter, err error) {
	opts := core.Options{Backend: "cpu"}
	if filepath.Ext(name) == ".onnx" {
		if opts.Model, err = os.ReadFile(name); err != nil {
			return nil, err
		}
	} else {
		opts.Method, opts.Layout, _ = strings.Cut(name, ":")
		opts.Model = models.For(opts.Method)
	}
	segmenter, err := core.New(opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return segmenter, nil
}

// eachPage calls do with every picture under dir and the truth beside it.
func eachPage(dir string, do func(image.Image, *page.Page) error) error {
	pages := 0
	err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if extension := filepath.Ext(path); err != nil || extension != ".jpg" && extension != ".png" {
			return err
		}
		pages++
		picture, truth, err := load(path)
		if err == nil {
			err = do(picture, truth)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return nil
	})
	if err == nil && pages == 0 {
		err = fmt.Errorf("%s: no pictures", dir)
	}
	return err
}

func load(path string) (image.Image, *page.Page, error) {
	data, err := os.ReadFile(strings.TrimSuffix(path, filepath.Ext(path)) + ".xml")
	if err != nil {
		return nil, nil, err
	}
	truth, err := format.Read(data)
	if err != nil {
		return nil, nil, err
	}
	if data, err = os.ReadFile(path); err != nil {
		return nil, nil, err
	}
	picture, err := scan.DecodeYCbCr(data)
	return picture, truth, err
}

// score returns each segmenter's result on each page of dir.
func (s set) score(ctx context.Context, dir string, segmenters []*core.Segmenter) ([][]metric.Result, error) {
	results := make([][]metric.Result, len(segmenters))
	return results, eachPage(dir, func(picture image.Image, truth *page.Page) error {
		var ink *metric.Mask
		if !s.baselines {
			ink = metric.Ink(scan.Luma(picture))
		}
		for i, segmenter := range segmenters {
			found, err := segmenter.Segment(ctx, picture)
			if err != nil {
				return err
			}
			results[i] = append(results[i], metric.Compare(truth, found, ink))
		}
		return nil
	})
}

func (s set) cell(results []metric.Result, method string) string {
	text := "–"
	if baselines, ink := metric.Total(results); ink != nil {
		text = fmt.Sprintf("%.3f / %.3f", ink.LineIU, ink.PixelIU)
	} else if baselines != nil {
		text = fmt.Sprintf("%.3f", baselines.F())
	}
	if paper := s.papers[method]; paper != "" {
		text += " (" + paper + ")"
	}
	return text
}
