// Package stage is the viewer's canvas without its screen. It takes pointer
// events and keys, moves the camera, says what to draw, and reports gestures.
// It knows no rule of editing: core.Editor decides what a gesture changes.
package stage

import (
	"slices"

	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/wasm/viewer/internal/camera"
)

// A Tool says what a click or a drag does.
type Tool string

// The tools. One that is not listed reports each click as a Pick.
const (
	Select   Tool = "select"
	Draw     Tool = "draw" // a baseline, or a region's outline
	Scissors Tool = "scissors"
	Subtract Tool = "subtract"
	Lasso    Tool = "lasso"
	Split    Tool = "split"
)

// Controls are what the page around the canvas has chosen.
type Controls struct {
	Tool     Tool     `json:"tool"`
	Regions  bool     `json:"regions"`  // the tools work on regions, not lines
	Selected []string `json:"selected"` // IDs
	Polygon  bool     `json:"polygon"`  // the selected line's handles are on its polygon
	Editable bool     `json:"editable"`
	Layers   Layers   `json:"layers"`
}

// A Gesture is a finished action of the user's, in whole pixels of the page.
type Gesture struct {
	Kind   Kind          `json:"kind"`
	IDs    []string      `json:"ids"`
	Points geom.Polyline `json:"points"`
	Add    bool          `json:"add"`   // to the selection
	Nudge  bool          `json:"nudge"` // one of a run of small steps by key
}

// A Kind says how to read a Gesture.
type Kind string

// The kinds of Gesture.
const (
	Pick        Kind = "pick"     // a click at Points[0], on the shape in IDs if any
	Enclose     Kind = "enclose"  // a lasso around IDs
	Move        Kind = "move"     // IDs were moved by Points[0]
	SetBaseline Kind = "baseline" // Points are the new baseline of IDs[0]
	SetPolygon  Kind = "polygon"  // Points are the new polygon of IDs[0]
	Stroke      Kind = "stroke"   // Points were drawn with the tool
)

// A Stage shows one page. Call Open first.
type Stage struct {
	Camera    camera.Camera
	OnGesture func(Gesture)

	Controls
	size      geom.Point
	direction page.Direction
	lines     []*shape // in reading order
	regions   []*shape
	selection []*shape

	point    int // the handle that the keyboard moves, from 1; 0 is the whole shape
	hovered  *shape
	cursor   geom.Point      // on the screen
	keyboard bool            // the arrow keys moved the cursor last
	sketch   geom.Polyline   // the points placed so far
	pending  []geom.Polyline // strokes whose outcome has yet to be shown
	drag     drag
	lastTap  Pointer
	tapPoint geom.Point // the handle that lastTap hit
}

// A shape is a line or a region.
type shape struct {
	Style
	id                 string
	baseline, blobLine geom.Polyline
	polygon            geom.Polygon
	bounds             geom.Rect
	height             float64 // of a line, on average
	selected           bool
}

func (sh *shape) measure() *shape {
	sh.bounds = geom.Bounds(slices.Concat(sh.baseline, geom.Polyline(sh.polygon)))
	sh.height = max(sh.polygon.Area(), -sh.polygon.Area()) / max(sh.baseline.Length(), sh.bounds.Max.X-sh.bounds.Min.X, 1)
	return sh
}

// centre returns the point by which a lasso takes sh.
func (sh *shape) centre() geom.Point {
	if len(sh.baseline) > 1 {
		return middle(sh.baseline)
	}
	return sh.bounds.Min.Lerp(sh.bounds.Max, 0.5)
}

// A Style is how one line or region is marked.
type Style struct {
	ID       string `json:"id"`
	Colour   uint32 `json:"colour"` // 0xRRGGBB
	Doubtful bool   `json:"doubtful"`
}

// An Update changes what lies over the picture.
type Update struct {
	// Page has every region, but only the lines that are new or have changed.
	Page page.Page `json:"page"`
	// Lines and Regions list all that is shown, in reading order.
	Lines   []Style `json:"lines"`
	Regions []Style `json:"regions"`
}

// Open shows a page of this size, without lines.
func (s *Stage) Open(size geom.Point) {
	*s = Stage{Camera: s.Camera, OnGesture: s.OnGesture, Controls: s.Controls, size: size, cursor: s.cursor}
	s.Camera.Open(geom.Rect{Max: size})
}

// Show applies an update. A drag under way goes on.
func (s *Stage) Show(u *Update) {
	lines, regions := map[string]*shape{}, map[string]*shape{}
	for _, l := range s.lines {
		lines[l.id] = l
	}
	for _, l := range u.Page.Lines {
		lines[l.ID] = (&shape{id: l.ID, baseline: l.Baseline, blobLine: l.BlobLine, polygon: l.Polygon}).measure()
	}
	for _, r := range u.Page.Regions {
		regions[r.ID] = (&shape{id: r.ID, polygon: r.Polygon}).measure()
	}
	shown := s.handles()
	s.lines, s.regions = styled(lines, u.Lines), styled(regions, u.Regions)
	s.direction, s.pending, s.hovered = u.Page.Direction, nil, nil
	if s.findSelection(); !slices.Equal(shown, s.handles()) {
		s.point = 0 // Its number may now be another point's.
	}
}

func styled(byID map[string]*shape, styles []Style) (shapes []*shape) {
	for _, style := range styles {
		if sh := byID[style.ID]; sh != nil {
			sh.Style = style
			shapes = append(shapes, sh)
		}
	}
	return shapes
}

// Set takes the page's choices. Another tool drops an unfinished sketch.
func (s *Stage) Set(c Controls) {
	if !c.Editable {
		c.Tool = Select
	}
	if c.Tool != s.Tool || c.Regions != s.Regions {
		s.sketch, s.hovered, s.keyboard, s.drag = nil, nil, false, drag{}
	}
	if !slices.Equal(c.Selected, s.Selected) || c.Polygon != s.Polygon {
		s.point = 0
	}
	s.Controls = c
	s.findSelection()
}

func (s *Stage) findSelection() {
	chosen := make(map[string]bool, len(s.Selected))
	for _, id := range s.Selected {
		chosen[id] = true
	}
	for _, sh := range slices.Concat(s.lines, s.regions) {
		sh.selected = false
	}
	s.selection = nil
	for _, sh := range s.shapes() {
		if sh.selected = chosen[sh.id]; sh.selected {
			s.selection = append(s.selection, sh)
		}
	}
	if s.point > len(s.handles()) {
		s.point = 0
	}
}

// shapes returns what the tools work on.
func (s *Stage) shapes() []*shape {
	if s.Regions {
		return s.regions
	}
	return s.lines
}

// Reveal brings the selection into view.
func (s *Stage) Reveal() {
	var corners []geom.Point
	for _, sh := range s.selection {
		corners = append(corners, sh.bounds.Min, sh.bounds.Max)
	}
	s.Camera.Reveal(corners)
}

// closed reports whether the handles are on a ring.
func (s *Stage) closed() bool {
	return s.Regions || s.Polygon || len(s.selection) == 1 && len(s.selection[0].baseline) < 2
}

// outline returns the points of sh that a drag takes hold of.
func (s *Stage) outline(sh *shape) geom.Polyline {
	if s.closed() {
		return geom.Polyline(sh.polygon)
	}
	return sh.baseline
}

// handles returns the points that can be moved one by one, if just one shape is selected.
func (s *Stage) handles() geom.Polyline {
	if !s.Editable || len(s.selection) != 1 {
		return nil
	}
	return s.outline(s.selection[0])
}

// reshape reports new handles, and shows them until the next update.
func (s *Stage) reshape(points geom.Polyline, nudge bool) {
	points = snap(points, s.size)
	if len(s.selection) != 1 || len(points) < s.minPoints() || slices.Equal(points, s.handles()) {
		return
	}
	sh, kind := s.selection[0], SetBaseline
	if s.closed() {
		sh.polygon, kind = geom.Polygon(points), SetPolygon
	} else {
		sh.baseline = points
	}
	sh.measure()
	s.point = min(s.point, len(points))
	s.OnGesture(Gesture{Kind: kind, IDs: []string{sh.id}, Points: points, Nudge: nudge})
}

func (s *Stage) minPoints() int {
	if s.closed() {
		return 3
	}
	return 2
}

// move reports a displacement of the selection, and shows it until the next update.
func (s *Stage) move(d geom.Point, nudge bool) {
	if d = rounded(d); d == (geom.Point{}) || len(s.selection) == 0 {
		return
	}
	for _, sh := range s.selection {
		sh.baseline, sh.polygon = moved(sh.baseline, -1, d), geom.Polygon(moved(geom.Polyline(sh.polygon), -1, d))
		sh.measure()
	}
	s.OnGesture(Gesture{Kind: Move, IDs: idsOf(s.selection), Points: geom.Polyline{d}, Nudge: nudge})
}

func (s *Stage) removePoint(k int) {
	if handles := s.handles(); k < len(handles) {
		s.reshape(slices.Delete(slices.Clone(handles), k, k+1), false)
	}
}

func (s *Stage) pick(sh *shape, at geom.Point, add bool) {
	g := Gesture{Kind: Pick, IDs: []string{}, Points: geom.Polyline{rounded(at)}, Add: add}
	if sh != nil {
		g.IDs = append(g.IDs, sh.id)
	}
	s.OnGesture(g)
}

func idsOf(shapes []*shape) []string {
	ids := make([]string, len(shapes))
	for i, sh := range shapes {
		ids[i] = sh.id
	}
	return ids
}
