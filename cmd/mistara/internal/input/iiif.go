package input

import (
	"context"
	"fmt"
	"strings"

	"github.com/mistara-dev/mistara/core/files"
	"github.com/mistara-dev/mistara/core/iiif"
	"github.com/mistara-dev/mistara/core/page"
)

const (
	maxCollectionDepth = 8
	maxMembers         = 100_000 // of all collections of a batch
)

// iiif lists a manifest, a collection or an info.json.
func (l *lister) iiif(ctx context.Context, from origin, data []byte) error {
	base := ""
	if isAddress(from.source) {
		base = from.source
	}
	d, err := iiif.Parse(data, base)
	switch {
	case err != nil:
		return err
	case d.Service != nil:
		c := &iiif.Canvas{Service: d.Service.Base + "/info.json"}
		name := strings.TrimSuffix(from.folder(), "-info")
		if !files.HasPictureExtension(name) { // or the end of its host's name would pass for one
			name += ".jpg"
		}
		l.items = append(l.items, Item{File: files.Remote(from.source, from.dir, name), link: l.linkToCanvas(c, "")})
		return nil
	case d.Collection != nil:
		return l.collection(ctx, d.Collection, from.depth+1)
	}
	selected, err := l.Pages.Of(len(d.Manifest.Canvases))
	var direction page.Direction
	if d.Manifest.Direction == string(page.RightToLeft) {
		direction = page.RightToLeft
	}
	for _, i := range selected {
		if c := &d.Manifest.Canvases[i]; c.Image != "" || c.Service != "" {
			f := files.Remote(fmt.Sprintf("%s, canvas %d", from.source, i+1), from.dir, fmt.Sprintf("%s/%04d", from.folder(), i+1))
			l.items = append(l.items, Item{File: f, link: l.linkToCanvas(c, direction)})
		}
	}
	return err
}

func (l *lister) linkToCanvas(c *iiif.Canvas, direction page.Direction) *link {
	return &link{
		selected: true,
		stamp:    func() string { return digest(c.Service + " " + c.Image) },
		open:     func(context.Context) (Document, error) { return canvas{c, l.client, direction}, nil },
	}
}

func (l *lister) collection(ctx context.Context, c *iiif.Collection, depth int) error {
	if depth > maxCollectionDepth {
		return fmt.Errorf("collections are nested deeper than the limit of %d", maxCollectionDepth)
	}
	for _, member := range c.Members {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case len(l.seen) > maxMembers:
			return fmt.Errorf("collections have more members than the limit of %d", maxMembers)
		case !isAddress(member.ID): // A server's document must not name a local file.
			return fmt.Errorf("the member %q is not an http or https address", member.ID)
		}
		l.argument(ctx, member.ID, depth)
	}
	return nil
}
