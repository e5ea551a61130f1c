package iiif

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/mistara-dev/mistara/core/scan"
)

const (
	// enoughSide is the long side of a copy that shows a page's lines well. Where a
	// server does not give the full size at once, such a copy spares it many tiles.
	enoughSide = 2500
	maxPixels  = 400_000_000
	maxTiles   = 4096
)

// A Picture is the page of a canvas.
type Picture struct {
	*image.Gray
	Address string      // of the full-size picture
	Full    image.Point // its size, which Gray may be short of
}

// Picture fetches the page of a canvas, as large as it can be had politely.
func (c *Client) Picture(ctx context.Context, canvas Canvas) (Picture, error) {
	if canvas.Service != "" {
		picture, err := c.fromService(ctx, canvas.Service)
		// A manifest may outlive its service, and still name a picture that is there.
		if status, _ := errors.AsType[statusError](err); status.code != http.StatusNotFound || canvas.Image == "" {
			return picture, err
		}
	}
	gray, err := c.decode(ctx, canvas.Image)
	if err != nil {
		return Picture{}, err
	}
	return Picture{gray, canvas.Image, gray.Rect.Max}, nil
}

func fetch[T any](ctx context.Context, c *Client, address string, parse func([]byte) (T, error)) (value T, err error) {
	data, err := c.Get(ctx, address)
	if err == nil {
		value, err = parse(data)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", address, err)
	}
	return value, err
}

func (c *Client) decode(ctx context.Context, address string) (*image.Gray, error) {
	return fetch(ctx, c, address, scan.Decode)
}

func (c *Client) fromService(ctx context.Context, address string) (Picture, error) {
	s, err := fetch(ctx, c, address+"/info.json", parseService)
	if err != nil {
		return Picture{}, err
	}
	picture := Picture{Address: address + s.whole(s.size), Full: s.size}
	size, parts := s.plan()
	if len(parts) == 1 {
		picture.Gray, err = c.decode(ctx, address+parts[0].path)
		return picture, err
	}
	picture.Gray = image.NewGray(image.Rectangle{Max: size})
	for _, part := range parts {
		tile, err := c.decode(ctx, address+part.path)
		if err != nil {
			return Picture{}, err
		}
		// Servers round the size of a tile at the edge either way.
		if d := tile.Rect.Size().Sub(part.place.Size()); max(d.X, -d.X, d.Y, -d.Y) > 1 {
			return Picture{}, fmt.Errorf("%s: the tile is %v, not %v", address+part.path, tile.Rect.Size(), part.place.Size())
		}
		for y := range part.place.Dy() {
			for x := range part.place.Dx() {
				picture.SetGray(part.place.Min.X+x, part.place.Min.Y+y, tile.GrayAt(min(x, tile.Rect.Dx()-1), min(y, tile.Rect.Dy()-1)))
			}
		}
	}
	return picture, nil
}

// A service is what info.json says.
type service struct {
	version3, level0 bool
	size, most       image.Point
	mostArea         int
	sizes            []image.Point
	tile             image.Point
	factors          []int
}

func sizeOf(n node) image.Point { return image.Pt(n.first("width").count(), n.first("height").count()) }

func parseService(data []byte) (service, error) {
	root, err := parseJSON(data)
	if err != nil {
		return service{}, err
	}
	s := service{size: sizeOf(root), level0: strings.Contains(root.text("profile"), "level0"), version3: root.kind() == "ImageService3"}
	if s.size.X == 0 || s.size.Y == 0 {
		return s, errors.New("the image service states no size")
	}
	for _, n := range root.all("@context") {
		s.version3 = s.version3 || strings.Contains(n.id(), "/image/3/")
	}
	for _, n := range append(root.all("profile"), root) { // version 2 has its limits in the profile
		s.most.X = cmp.Or(s.most.X, n.first("maxWidth").count())
		s.most.Y = cmp.Or(s.most.Y, n.first("maxHeight").count())
		s.mostArea = cmp.Or(s.mostArea, n.first("maxArea").count())
	}
	s.most = image.Pt(cmp.Or(s.most.X, s.size.X), cmp.Or(s.most.Y, s.most.X, s.size.Y))
	s.mostArea = min(maxPixels, cmp.Or(s.mostArea, maxPixels))
	for _, n := range root.all("sizes") {
		s.sizes = append(s.sizes, sizeOf(n))
	}
	tiles := root.first("tiles")
	s.tile = sizeOf(tiles)
	s.tile.Y = cmp.Or(s.tile.Y, s.tile.X)
	for _, n := range tiles.all("scaleFactors") {
		if f := n.count(); f > 0 && s.tile.X > 0 {
			s.factors = append(s.factors, f)
		}
	}
	slices.Sort(s.factors)
	return s, nil
}

// A part is a request, and where its answer goes.
type part struct {
	path  string
	place image.Rectangle
}

// plan returns the size of the picture to make, and its parts.
func (s service) plan() (image.Point, []part) {
	size := s.largest()
	if size != s.size && max(size.X, size.Y) < enoughSide {
		if tiled, parts := s.tiles(); tiled.X > size.X {
			return tiled, parts
		}
	}
	if size.X == 0 {
		size = s.size // which even level 0 must serve
	}
	return size, []part{{s.whole(size), image.Rectangle{Max: size}}}
}

// largest returns the greatest size that one request is sure to get.
func (s service) largest() (size image.Point) {
	if s.level0 {
		for _, listed := range s.sizes {
			if listed.X > size.X && listed.X*listed.Y <= maxPixels {
				size = listed
			}
		}
		return size
	}
	w, h := float64(s.size.X), float64(s.size.Y)
	scale := min(float64(s.most.X)/w, float64(s.most.Y)/h, math.Sqrt(float64(s.mostArea)/(w*h)))
	if scale >= 1 {
		return s.size
	}
	width := max(1, math.Floor(w*scale)-1) // a pixel is left for the server's rounding
	return image.Pt(int(width), max(1, int(width*h/w)))
}

// tiles returns the coarsest level that is large enough, or else the finest.
func (s service) tiles() (size image.Point, parts []part) {
	factor := 0
	for _, f := range s.factors {
		if factor == 0 || max(s.size.X, s.size.Y)/f >= enoughSide {
			factor = f
		}
	}
	if factor == 0 {
		return size, nil
	}
	divide := func(p, by image.Point) image.Point { return image.Pt((p.X+by.X-1)/by.X, (p.Y+by.Y-1)/by.Y) }
	size = divide(s.size, image.Pt(factor, factor))
	grid := divide(size, s.tile)
	if size.X*size.Y > maxPixels || grid.X*grid.Y > maxTiles {
		return image.Point{}, nil
	}
	if grid == image.Pt(1, 1) {
		return size, []part{{s.whole(size), image.Rectangle{Max: size}}}
	}
	for i := range grid.X * grid.Y {
		corner := image.Pt(i%grid.X*s.tile.X, i/grid.X*s.tile.Y)
		place := image.Rectangle{corner, corner.Add(s.tile)}.Intersect(image.Rectangle{Max: size})
		r := image.Rectangle{place.Min.Mul(factor), place.Max.Mul(factor)}.Intersect(image.Rectangle{Max: s.size})
		parts = append(parts, part{fmt.Sprintf("/%d,%d,%d,%d/%s/0/default.jpg", r.Min.X, r.Min.Y, r.Dx(), r.Dy(), s.spell(place.Size())), place})
	}
	return size, parts
}

// whole returns the path of the whole picture at a size.
func (s service) whole(size image.Point) string {
	switch {
	case size != s.size:
		return "/full/" + s.spell(size) + "/0/default.jpg"
	case s.version3:
		return "/full/max/0/default.jpg"
	}
	return "/full/full/0/default.jpg"
}

// spell gives a size in its canonical form, the only one that level 0 knows.
func (s service) spell(size image.Point) string {
	if s.version3 {
		return fmt.Sprintf("%d,%d", size.X, size.Y)
	}
	return fmt.Sprintf("%d,", size.X)
}
