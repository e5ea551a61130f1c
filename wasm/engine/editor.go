//go:build js && wasm

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/wasm/internal/message"
)

// An openEditor is the editor that was last asked for. static/site/engine/editor.js is the other side.
type openEditor struct {
	*core.Editor
	key     int     // the number that editor.js gave it
	current request // whose file is the picture
}

var errNoPicture = errors.New("the picture is needed")

// edit carries out an action of an editor. The page, its history and its picture
// are sent only after a reply that says they are missing.
func (s *session) edit(ctx context.Context, r request) (reply, error) {
	if s.editor.key != r.Number("editorKey") {
		if !r.Has("result") {
			return reply{"missing": "result"}, nil
		}
		if err := s.openEditor(r); err != nil {
			return nil, r.Named(err)
		}
	}
	s.editor.current = r
	answer, err := s.editor.act(ctx, r)
	if errors.Is(err, errNoPicture) {
		return reply{"missing": "file"}, nil
	}
	return answer, err
}

func (s *session) openEditor(r request) error {
	s.editor = openEditor{}
	p, err := r.Page("result")
	if err != nil {
		return err
	}
	options := core.EditorOptions{Picture: func(context.Context) (image.Image, error) {
		if !s.editor.current.Has("file") {
			return nil, errNoPicture
		}
		picture, err := s.source.decode(s.editor.current)
		return picture, s.editor.current.Named(err)
	}}
	// A history that is damaged, or is another page's, must not keep this page from being corrected.
	if json.Unmarshal([]byte(r.Text("history")), &options.History) != nil {
		options.History = core.History{}
	}
	editor, err := core.OpenEditor(p, options)
	if errors.Is(err, core.ErrHistory) {
		editor, err = core.OpenEditor(p, core.EditorOptions{Picture: options.Picture})
	}
	if err == nil {
		s.editor = openEditor{Editor: editor, key: r.Number("editorKey")}
	}
	return err
}

func (e *openEditor) act(ctx context.Context, r request) (reply, error) {
	switch action := r.Text("action"); action {
	case "prepare":
		return reply{}, e.Prepare(ctx)
	case "history":
		text, err := json.Marshal(e.History())
		return reply{"history": string(text)}, err
	case "undo":
		return editReply(e.Undo())
	case "redo":
		return editReply(e.Redo())
	case "do":
		var commands []core.Command
		if err := r.Decode("commands", &commands); err != nil {
			return nil, err
		}
		edit, err := e.Do(ctx, commands...)
		if err != nil {
			return nil, err
		}
		return editReply(edit)
	default:
		return nil, fmt.Errorf("unknown action %q", action)
	}
}

func editReply(edit core.Edit) (reply, error) {
	ink := message.Ink(edit.Lines)
	edit.Change = edit.WithoutInk()
	answer, err := message.JSON(map[string]any{"edit": edit})
	answer["ink"] = ink
	return answer, err
}
