package iiif

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
)

const maxCanvases = 100_000

// A Manifest lists the pages of one book.
type Manifest struct {
	Label     string   `json:"label"`
	Credit    string   `json:"credit"`    // as plain text
	Direction string   `json:"direction"` // ltr or rtl
	Paged     bool     `json:"paged"`     // the canvases after the first face each other in pairs
	Start     int      `json:"start"`     // the index of the canvas to show first
	Canvases  []Canvas `json:"canvases"`
	Contents  []Entry  `json:"contents"`
}

// A Canvas is one page. It has neither Image nor Service if the leaf is missing.
type Canvas struct {
	ID    string `json:"id"`
	Label string `json:"label"`
	// Name is for files: the identifier of the picture if no other canvas has it,
	// and else the canvas's number. It has no extension.
	Name     string `json:"name"`
	Width    int    `json:"width"`
	Height   int    `json:"height"`
	NonPaged bool   `json:"nonPaged,omitempty"`
	Image    string `json:"image,omitempty"`   // the address of a picture, which may be a small one
	Service  string `json:"service,omitempty"` // the address of its info.json
	// Place is the x, y, width and height that the picture fills, if not the whole canvas.
	Place *[4]float64 `json:"place,omitempty"`
	Lines []Link      `json:"lines,omitempty"` // the best first
}

// A Link leads to the text lines of a canvas.
type Link struct {
	Format  string          `json:"format"` // one of LinkFormats
	Address string          `json:"address,omitempty"`
	Data    json.RawMessage `json:"data,omitempty"` // an annotation page within the manifest
}

// LinkFormats returns the formats of links, the best first. "xml" stands for XML
// of which the manifest says no more.
func LinkFormats() []string { return []string{"page", "alto", "hocr", "annotations", "xml"} }

func (r reader) manifest(root node) (*Manifest, error) {
	sequence := root.first("sequences")
	canvases := slices.DeleteFunc(append(root.all("items"), sequence.all("canvases")...), func(n node) bool {
		return n.object() == nil || cmp.Or(n.kind(), "canvas") != "canvas"
	})
	if len(canvases) == 0 {
		return nil, errors.New("the manifest has no pages")
	}
	if len(canvases) > maxCanvases {
		return nil, fmt.Errorf("the manifest has more pages than the limit of %d", maxCanvases)
	}
	m := &Manifest{
		Label:     r.label(root),
		Credit:    localised(append(root.first("requiredStatement").all("value"), root.all("attribution")...), r.languages, withoutMarkup),
		Direction: "ltr",
		Paged:     hasBehaviour(root, "paged") || hasBehaviour(sequence, "paged"),
	}
	if cmp.Or(sequence.text("viewingDirection"), root.text("viewingDirection")) == "right-to-left" {
		m.Direction = "rtl"
	}
	indexOf, uses := make(map[string]int, len(canvases)), map[string]int{}
	for i, n := range canvases {
		c := r.canvas(n, i+1)
		m.Canvases, indexOf[n.id()] = append(m.Canvases, c), i
		uses[strings.ToLower(c.Name)]++
	}
	for i := range m.Canvases {
		if c := &m.Canvases[i]; c.Name == "" || uses[strings.ToLower(c.Name)] > 1 {
			c.Name = fmt.Sprintf("%04d", i+1)
		}
	}
	m.Start = indexOf[cmp.Or(canvasID(root.first("start")), sequence.text("startCanvas"))]
	m.Contents = r.contents(root.all("structures"), indexOf)
	return m, nil
}

func hasBehaviour(n node, behaviour string) bool {
	return slices.Contains(strings.Fields(n.words("behavior", "viewingHint")), behaviour)
}

// canvasID returns the canvas that n is, or selects a part of.
func canvasID(n node) string {
	id, _, _ := strings.Cut(cmp.Or(n.first("source", "full").id(), n.id()), "#xywh=")
	return id
}

func (r reader) canvas(n node, number int) Canvas {
	c := Canvas{ID: cmp.Or(n.id(), fmt.Sprintf("%s#canvas-%d", r.address, number)), Label: r.label(n), NonPaged: hasBehaviour(n, "non-paged")}
	if c.Label == "" || c.Label == "-" {
		c.Label = strconv.Itoa(number)
	}
	c.Width, c.Height = n.size()
	annotations := n.all("images")
	for _, page := range n.all("items") {
		annotations = append(annotations, page.all("items")...)
	}
	for _, annotation := range annotations {
		if r.paint(&c, annotation) {
			break
		}
	}
	c.Lines = r.links(n)
	return c
}

// paint gives c the picture of an annotation, and of a choice the default. It
// reports false if the annotation has none.
func (r reader) paint(c *Canvas, annotation node) bool {
	body := annotation.first("resource", "body")
	if body.kind() == "choice" {
		options := slices.DeleteFunc(body.all("default", "items", "item"), func(n node) bool { return n.object() == nil })
		body = append(options, node{})[0]
	}
	picture := body
	if body.kind() == "specificresource" {
		picture = body.first("source", "full")
	}
	services := picture.all("service")
	service := append(slices.DeleteFunc(services, func(n node) bool { return !isImageService(n) }), node{})[0]
	base := strings.TrimSuffix(strings.TrimSuffix(r.resolve(service), "/info.json"), "/")
	if cmp.Or(picture.kind(), "image") != "image" || picture.id() == "" && base == "" {
		return false
	}
	c.Image, _, _ = strings.Cut(r.resolve(picture), "#")
	c.Name = pictureName(base, c.Image)
	c.Place = fragmentOf(annotation.first("on", "target"), c.Width, c.Height)

	width, height := picture.size()
	selector, crop := body.first("selector"), fragmentOf(body, width, height)
	region, rotation := selector.text("region"), cmp.Or(selector.text("rotation"), styledRotation(annotation, body))
	if crop != nil {
		region = fmt.Sprintf("%.0f,%.0f,%.0f,%.0f", crop[0], crop[1], crop[2], crop[3])
	}
	switch region, rotation = cmp.Or(region, "full"), cmp.Or(rotation, "0"); {
	case base != "" && region == "full" && rotation == "0":
		c.Service = base + "/info.json"
	case base != "": // The service cuts and turns the picture, which is then a plain one.
		s := Service{Version: imageAPIVersion(service)}
		c.Image = strings.Join([]string{base, region, s.fullSize(), rotation, s.quality() + ".jpg"}, "/")
	case crop != nil && width > 0 && height > 0: // The whole picture reaches beyond the place of its part.
		place := cmp.Or(c.Place, &[4]float64{0, 0, float64(c.Width), float64(c.Height)})
		x, y := place[2]/crop[2], place[3]/crop[3]
		c.Place = &[4]float64{place[0] - crop[0]*x, place[1] - crop[1]*y, float64(width) * x, float64(height) * y}
	}
	if p := c.Place; p != nil && (!(p[2] > 0 && p[2] < 1e9 && p[3] > 0 && p[3] < 1e9) || *p == [4]float64{0, 0, float64(c.Width), float64(c.Height)}) {
		c.Place = nil
	}
	return true
}

// styledRotation returns the quarter turns, in degrees, that a body's style asks for.
func styledRotation(annotation, body node) string {
	_, rule, styled := strings.Cut(annotation.first("stylesheet").text("value", "chars"), "."+body.text("styleClass", "style"))
	rule, _, _ = strings.Cut(rule, "}")
	_, angle, _ := strings.Cut(rule, "rotate(")
	angle, _, _ = strings.Cut(angle, "deg")
	if degrees, err := strconv.Atoi(angle); styled && err == nil && degrees%90 == 0 {
		return strconv.Itoa((degrees%360 + 360) % 360)
	}
	return ""
}

func isImageService(n node) bool {
	about := n.kind() + n.words("@context", "profile")
	return about == "" || strings.Contains(about, "image") || strings.Contains(about, "level")
}

// pictureName returns the last step of a picture's identifier, without an extension.
func pictureName(service, image string) string {
	address, _, _ := strings.Cut(cmp.Or(service, image), "?")
	steps := strings.Split(address, "/")
	name := steps[len(steps)-1]
	// An Image API request ends in region, size, rotation and quality.
	if quality, _, _ := strings.Cut(name, "."); service == "" && len(steps) > 5 && slices.Contains([]string{"default", "native", "color", "gray", "grey", "bitonal"}, quality) {
		name = steps[len(steps)-5]
	}
	if plain, err := url.PathUnescape(name); err == nil {
		name = plain[strings.LastIndexAny(plain, `/\`)+1:]
	}
	if e := path.Ext(name); slices.Contains(strings.Fields(".jpg .jpeg .png .tif .tiff .ptif .jp2 .jpx .webp .gif"), strings.ToLower(e)) {
		name = strings.TrimSuffix(name, e)
	}
	if len(name) > 120 {
		return ""
	}
	return strings.Trim(strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`<>:"/\|?*`, r) {
			return '_'
		}
		return r
	}, name), ". ")
}

func (r reader) links(canvas node) (links []Link) {
	for _, n := range canvas.all("seeAlso", "rendering") {
		if link := (Link{Format: linkFormat(n), Address: r.resolve(n)}); link.Format != "" && link.Address != "" {
			links = append(links, link)
		}
	}
	for _, n := range canvas.all("annotations", "otherContent") {
		link := Link{Format: "annotations", Address: r.resolve(n)}
		if len(n.all("items", "resources")) > 0 {
			link.Data, _ = json.Marshal(n.value) // It came from JSON.
		}
		if link.Address != "" || link.Data != nil {
			links = append(links, link)
		}
	}
	formats := LinkFormats()
	slices.SortStableFunc(links, func(a, b Link) int { return slices.Index(formats, a.Format) - slices.Index(formats, b.Format) })
	return links
}

// linkFormat tells the format by a link's media type, profile, label and address.
func linkFormat(n node) string {
	said := n.words("format", "profile") + strings.ToLower(localised(n.all("label"), nil, strings.TrimSpace))
	address := strings.ToLower(n.id())
	has := func(text string, marks ...string) bool {
		return slices.ContainsFunc(marks, func(mark string) bool { return strings.Contains(text, mark) })
	}
	switch {
	case has(said, "primaresearch", "prima.page", "page xml", "page-xml", "pagexml"):
		return "page"
	case has(said, "alto"):
		return "alto"
	case has(said, "hocr") || strings.HasSuffix(address, ".hocr"):
		return "hocr"
	case has(said, "tei", "mets", "mods", "marc", "rdf", "dublin", "oai"):
		return ""
	case has(said, "xml") || strings.HasSuffix(address, ".xml"):
		return "xml"
	}
	return ""
}
