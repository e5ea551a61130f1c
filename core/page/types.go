package page

import "strings"

// The types of zone that Mistara gives, in SegmOnto's words.
const (
	MainZone                 = "MainZone"
	MarginTextZone           = "MarginTextZone"
	NumberingZone            = "NumberingZone"
	RunningTitleZone         = "RunningTitleZone"
	QuireMarksZone           = "QuireMarksZone"
	DropCapitalZone          = "DropCapitalZone"
	GraphicZone              = "GraphicZone"
	StampZone                = "StampZone"
	TableZone                = "TableZone"
	DigitizationArtefactZone = "DigitizationArtefactZone"
)

// The types of line that Mistara gives, in SegmOnto's words.
const (
	DefaultLine     = "DefaultLine"
	HeadingLine     = "HeadingLine"
	InterlinearLine = "InterlinearLine"
	DropCapitalLine = "DropCapitalLine"
)

// Some values of Region.Kind. Each is the name of a PAGE element, less "Region".
const (
	KindText      = ""
	KindImage     = "Image"
	KindGraphic   = "Graphic"
	KindTable     = "Table"
	KindSeparator = "Separator"
	KindMusic     = "Music"
	KindNoise     = "Noise"
)

// BaseType returns a SegmOnto type without its subtype and number: MainZone for
// "MainZone:column#1".
func BaseType(name string) string {
	if i := strings.IndexAny(name, ":#"); i >= 0 {
		return name[:i]
	}
	return name
}

// KindOf returns the Kind of a region of the given type that holds no lines.
// One that holds lines is KindText whatever its type, and one that holds cells
// is KindTable. A drop capital is text, as PAGE has it.
func KindOf(regionType string) string {
	switch BaseType(regionType) {
	case GraphicZone, "DecorationZone":
		return KindImage
	case StampZone, "SealZone":
		return KindGraphic
	case DigitizationArtefactZone, "DamageZone":
		return KindNoise
	case TableZone:
		return KindTable
	case "MusicZone":
		return KindMusic
	}
	return KindText
}

// SetKinds gives each region the Kind that suits its type and what it holds, as
// [KindOf] describes. A region that has a Kind and no lines keeps it.
func (p *Page) SetKinds() {
	hasLines, hasCells := map[string]bool{}, map[string]bool{}
	for _, l := range p.Lines {
		hasLines[l.Region] = true
	}
	for _, r := range p.Regions {
		hasCells[r.Parent] = hasCells[r.Parent] || r.Cell != nil
	}
	for i := range p.Regions {
		switch r := &p.Regions[i]; {
		case hasCells[r.ID]:
			r.Kind = KindTable
		case hasLines[r.ID] || r.Cell != nil:
			r.Kind = KindText
		case r.Kind == KindText:
			r.Kind = KindOf(r.Type)
		}
	}
}
