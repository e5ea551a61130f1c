package iiif

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	maxSide     = 500_000
	minTileSide = 16
	maxTileSide = 4096
)

// A Service is what the info.json of an image says.
type Service struct {
	Base    string `json:"base"`    // the address before a request's region
	Version int    `json:"version"` // of the Image API: 1, 2 or 3
	Width   int    `json:"width"`
	Height  int    `json:"height"`
	// Levels are the scales at which it has tiles, the finest first. A server of
	// whole images has none.
	Levels  []Level `json:"levels"`
	Sizes   []Size  `json:"sizes"`   // of the whole images that it lists, the smallest first
	AnySize bool    `json:"anySize"` // it cuts and scales as asked
	Format  string  `json:"format"`  // the extension of requests
	Limit   Size    `json:"limit"`   // of one answer
	MaxArea int     `json:"maxArea"` // likewise
}

// A Size is in pixels.
type Size struct {
	Width  int `json:"width"`
	Height int `json:"height"`
}

func (s Size) long() int { return max(s.Width, s.Height) }
func (s Size) area() int { return s.Width * s.Height }

// A Level is a grid of tiles, one of whose pixels spans Factor of the full size.
type Level struct {
	Factor     int `json:"factor"`
	TileWidth  int `json:"tileWidth"`
	TileHeight int `json:"tileHeight"`
}

// An Area is the left, top, right and bottom of a part of the full-size image.
type Area [4]int

// ParseService reads an info.json that came from address.
func ParseService(data []byte, address string) (*Service, error) {
	root, err := parseJSON(data)
	if err != nil {
		return nil, err
	}
	return newService(root, address)
}

// imageAPIVersion returns the version that a service's description shows, or 0.
func imageAPIVersion(n node) int {
	marks := n.kind() + " " + n.words("@context", "profile")
	for version := 3; version > 0; version-- {
		if strings.Contains(marks, fmt.Sprint("imageservice", version)) || strings.Contains(marks, fmt.Sprint("api/image/", version)) {
			return version
		}
	}
	if strings.Contains(marks, "iiif/image-api/") {
		return 1
	}
	return 0
}

func newService(root node, address string) (*Service, error) {
	s := &Service{Version: cmp.Or(imageAPIVersion(root), 2), Format: "jpg", Sizes: []Size{}}
	if s.Width, s.Height = root.size(); s.Width == 0 || s.Height == 0 {
		return nil, errors.New("not the description of a IIIF image: it gives no size")
	}
	if s.full().long() > maxSide {
		return nil, fmt.Errorf("the image is more than %d pixels long", maxSide)
	}
	// Many servers behind TLS still call themselves http:, which a secure page may not fetch.
	here, _, _ := strings.Cut(address, "/info.json")
	s.Base = strings.TrimSuffix(resolve(root.id(), address), "/")
	if s.Base == "" || strings.Replace(s.Base, "http:", "https:", 1) == here {
		s.Base = here
	}

	features := ""
	for _, n := range append(root.all("profile"), root) { // Version 2 has its limits in the profile.
		s.Limit.Width = cmp.Or(s.Limit.Width, n.first("maxWidth").count())
		s.Limit.Height = cmp.Or(s.Limit.Height, n.first("maxHeight").count())
		s.MaxArea = cmp.Or(s.MaxArea, n.first("maxArea").count())
		features += n.words("supports", "extraFeatures")
	}
	s.Limit = Size{cmp.Or(s.Limit.Width, maxSide), cmp.Or(s.Limit.Height, s.Limit.Width, maxSide)}
	s.MaxArea = min(maxPixels, cmp.Or(s.MaxArea, maxPixels))
	scaling := "sizebyw "
	if s.Version == 3 {
		scaling = "sizebywh "
	}
	profile := root.words("profile")
	s.AnySize = strings.Contains(profile, "level") && !strings.Contains(profile, "level0") ||
		strings.Contains(features, "regionbypx") && strings.Contains(features, scaling)
	if preferred := root.text("preferredFormats"); !s.AnySize && (preferred == "png" || preferred == "webp") {
		s.Format = preferred
	}
	for _, n := range root.all("sizes") {
		if width, height := n.size(); width > 0 && height > 0 && width <= s.Width && height <= s.Height {
			s.Sizes = append(s.Sizes, Size{width, height})
		}
	}
	slices.SortFunc(s.Sizes, func(a, b Size) int { return a.Width - b.Width })
	s.Levels = s.levels(root)
	return s, nil
}

func (s *Service) full() Size { return Size{s.Width, s.Height} }

func (s *Service) allows(size Size) bool {
	return size.Width <= s.Limit.Width && size.Height <= s.Limit.Height && size.area() <= s.MaxArea
}

func (s *Service) levels(root node) []Level {
	listed := []Level{}
	for _, set := range append(root.all("tiles"), root) { // Version 1 has its tiles in the root.
		tile := Size{set.first("tile_width", "width").count(), set.first("tile_height").count()}
		if set.first("tile_width").count() == 0 {
			tile.Height = set.first("height").count()
		}
		tile.Height = cmp.Or(tile.Height, tile.Width)
		for _, n := range set.all("scaleFactors", "scale_factors") {
			if factor := n.count(); factor > 0 && factor <= maxSide && min(tile.Width, tile.Height) >= minTileSide && tile.long() <= maxTileSide && s.allows(tile) {
				listed = append(listed, Level{factor, tile.Width, tile.Height})
			}
		}
	}
	slices.SortStableFunc(listed, func(a, b Level) int { return a.Factor - b.Factor })
	listed = slices.CompactFunc(listed, func(a, b Level) bool { return a.Factor == b.Factor })
	if !s.AnySize {
		return listed
	}

	// The listed tiles are the ones that the server has cached. Levels that it
	// leaves out are asked for all the same.
	side := 512
	if len(listed) > 0 {
		side = listed[0].TileWidth
	}
	for side >= 2*minTileSide && !s.allows(Size{side, side}) {
		side /= 2
	}
	var levels []Level
	for factor := 1; factor == 1 || factor/2*side < s.full().long(); factor *= 2 {
		level := Level{factor, side, side}
		if i := slices.IndexFunc(listed, func(l Level) bool { return l.Factor == factor }); i >= 0 {
			level = listed[i]
		}
		levels = append(levels, level)
	}
	return levels
}

// Address returns the request for an area scaled to a size, in the one form that
// a server of plain files has.
func (s *Service) Address(area Area, size Size) string {
	region, scaled := fmt.Sprintf("%d,%d,%d,%d", area[0], area[1], area[2]-area[0], area[3]-area[1]), fmt.Sprintf("%d,", size.Width)
	if s.Version == 3 {
		scaled += fmt.Sprint(size.Height)
	}
	if area == (Area{0, 0, s.Width, s.Height}) {
		if region = "full"; size.Width == s.Width {
			scaled = s.fullSize()
		}
	}
	return fmt.Sprintf("%s/%s/%s/0/%s.%s", s.Base, region, scaled, s.quality(), s.Format)
}

// FullAddress returns the request for the whole image at its full size.
func (s *Service) FullAddress() string { return s.Address(Area{0, 0, s.Width, s.Height}, s.full()) }

func (s *Service) fullSize() string {
	if s.Version == 3 {
		return "max"
	}
	return "full"
}

func (s *Service) quality() string {
	if s.Version == 1 {
		return "native"
	}
	return "default"
}
