//go:build js && wasm

// Trainer is package trainer behind messages, for a Web Worker. It only converts
// values. static/site/engine/train.js is the other side.
package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"runtime/debug"
	"time"

	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/train/trainer"
	"github.com/mistara-dev/mistara/wasm/internal/message"
)

// A session is the one training of a Worker.
type session struct{ *trainer.Trainer }

func main() {
	// Nearly all memory is pixels and weights, which cost the collector nothing to scan.
	debug.SetGCPercent(20)
	var s session
	message.Serve(func(r message.Request) (message.Reply, error) {
		ctx := context.Background()
		switch op := r.Text("op"); {
		case op == "begin":
			return s.begin(ctx, r)
		case s.Trainer == nil:
			return nil, errors.New("no training has begun")
		case op == "learn":
			return s.learn(ctx)
		case op == "checkpoint":
			data, err := s.Checkpoint()
			return message.Reply{"bytes": message.Pack(data)}, err
		case op == "finish":
			return s.finish(ctx)
		default:
			return nil, fmt.Errorf("unknown request %q", op)
		}
	})
}

func (s *session) begin(ctx context.Context, r message.Request) (_ message.Reply, err error) {
	pages := make([]trainer.Source, r.Get("pages").Length())
	for i := range pages {
		item := message.Request{Value: r.Get("pages").Index(i)}
		item.Set("read", r.Get("read"))
		pages[i] = trainer.Source{Name: item.Text("name"), Load: func() (image.Image, *page.Page, error) { return load(item) }}
	}
	model, err := r.File("model")
	if err != nil {
		return nil, err
	}
	opts := trainer.FineTuning(model, len(pages))
	opts.Duration, opts.Steps = time.Duration(r.Number("milliseconds"))*time.Millisecond, r.Number("steps")
	opts.Name, opts.Backend = r.Text("modelName"), r.Text("backend")
	opts.Reading = func(done, all int) { r.Call("progress", "read", float64(done)/float64(all)) }
	if r.Has("checkpoint") {
		if opts.Checkpoint, err = r.File("checkpoint"); err != nil {
			return nil, err
		}
	}
	if s.Trainer, err = trainer.New(ctx, pages, opts); errors.Is(err, trainer.ErrCheckpoint) {
		opts.Checkpoint = nil // It is of other pages.
		s.Trainer, err = trainer.New(ctx, pages, opts)
	}
	if err != nil {
		return nil, err
	}
	return s.state(), nil
}

func load(item message.Request) (image.Image, *page.Page, error) {
	lines, linesErr := item.File("lines")
	file, err := item.File("file")
	if err = errors.Join(linesErr, err); err != nil {
		return nil, nil, err
	}
	truth, err := format.Read(lines)
	if err != nil {
		return nil, nil, err
	}
	document, err := scan.Open(file)
	if err != nil {
		return nil, nil, err
	}
	picture, err := document.YCbCr(item.Number("page") - 1)
	return picture, truth, errors.Join(err, document.Close())
}

// learn takes steps for a moment, after which the page may stop it.
func (s *session) learn(ctx context.Context) (message.Reply, error) {
	const moment = time.Second / 2
	for start := time.Now(); s.Done() < 1 && time.Since(start) < moment; {
		if err := s.Step(); err != nil {
			return nil, err
		}
		if s.ValidationDue() {
			if _, err := s.Validate(ctx); err != nil {
				return nil, err
			}
		}
	}
	return s.state(), nil
}

func (s *session) state() message.Reply {
	return message.Reply{"steps": s.Steps(), "done": s.Done(), "secondsLeft": s.Left().Seconds(), "loss": s.Loss(), "device": s.Device()}
}

func (s *session) finish(ctx context.Context) (message.Reply, error) {
	outcome, err := s.Finish(ctx)
	if err != nil {
		return nil, err
	}
	reply, found := s.state(), s.Inventory()
	reply["bytes"], reply["improved"] = message.Pack(outcome.Model), outcome.Improved
	reply["before"], reply["after"] = outcome.Before.Corrections, outcome.After.Corrections
	if reply["heldOut"] = len(found.Aside); found.Shared {
		reply["heldOut"] = 0
	}
	skipped := make([]any, len(found.Skipped))
	for i, skip := range found.Skipped {
		skipped[i] = skip.File + ": " + skip.Reason
	}
	reply["skipped"] = skipped
	return reply, nil
}
