package linemap

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/mistara-dev/mistara/core/internal/inference/mlp"
)

// A Spec is how a model describes itself, as JSON under KeySpec.
type Spec struct {
	Input   []string `json:"input"`   // the input channels: GreyInput or ColourInput
	Spacing float64  `json:"spacing"` // of lines, in input pixels
	Stride  int      `json:"stride"`  // input pixels along the side of an output pixel
	Margin  int      `json:"margin"`  // input pixels at a tile's edge that only give context
	Heads   []string `json:"heads"`   // the first output channels
	// LineTypes and Zones name the logits that follow Heads, in this order. If
	// there are zones, one more comes before them: on the first line of a zone.
	LineTypes []string  `json:"lineTypes,omitempty"`
	Zones     []string  `json:"zones,omitempty"`
	Page      *PageSpec `json:"page,omitempty"`
	// Links says which pieces of lines are joined, and Lines what each line is.
	// Format 1 has neither, and a logistic regression for the Confidence instead.
	Links      *mlp.Network       `json:"links,omitempty"`
	Lines      *mlp.Network       `json:"lines,omitempty"`
	Confidence map[string]float64 `json:"-"`
}

// A PageSpec describes the page network. It has the line network's input
// channels, and after its Heads the same channels for zones.
type PageSpec struct {
	Side    int      `json:"side"` // of its square input, in whose middle the page lies
	Spacing float64  `json:"spacing"`
	Stride  int      `json:"stride"`
	Heads   []string `json:"heads"`
}

// MaxClasses bounds a model's zones, and its line types.
const MaxClasses = 48

// GreyInput returns the input channels of a network that sees no colour.
func GreyInput() []string { return []string{"darkness"} }

// ColourInput returns the input channels of a network that sees colour.
func ColourInput() []string { return []string{"darkness", "cb", "cr"} }

func lineHeads() []string {
	return []string{"blob", "baseline", "end", "size", "axisCos", "axisSin", "runCos", "runSin"}
}

func pageHeads() []string { return slices.Replace(lineHeads(), 0, Size, "text", "negative", "paper") }

// GreySpec describes a line network alone, which sees grey. Every model of format 1 is one.
func GreySpec() *Spec {
	return &Spec{Input: GreyInput(), Spacing: Spacing, Stride: Shrink, Margin: 128, Heads: lineHeads()}
}

// ColourSpec describes a line network and a page network, as yet without classes.
func ColourSpec() *Spec {
	s := GreySpec()
	s.Input, s.Page = ColourInput(), &PageSpec{Side: 640, Spacing: 12, Stride: 4, Heads: pageHeads()}
	return s
}

// ReadSpec returns the Spec in a model's metadata.
func ReadSpec(metadata map[string]string) (*Spec, error) {
	if metadata[KeyFormat] == "1" {
		s := GreySpec()
		// Format 1 has no place for a calibration, and fixes this one.
		s.Confidence = map[string]float64{
			"bias": -1.28, "blob": 1.06, "baseline": -0.04, "weakest": 1.15, "innerEnd": -0.88, "ends": 0.97,
			"beyond": -0.87, "length": -0.32, "shortLength": 0.55, "size": -0.63, "slant": -2.13,
		}
		return s, nil
	}
	s := &Spec{}
	err := json.Unmarshal([]byte(metadata[KeySpec]), s)
	if err == nil {
		err = s.check()
	}
	if err != nil {
		return nil, fmt.Errorf("the model's %s: %w", KeySpec, err)
	}
	s.CompleteClassifiers()
	return s, nil
}

func (s *Spec) check() error {
	switch p := s.Page; {
	case !slices.Equal(s.Input, GreyInput()) && !slices.Equal(s.Input, ColourInput()):
		return fmt.Errorf("the input is neither %q nor %q", GreyInput(), ColourInput())
	case !slices.Equal(s.Heads, lineHeads()) || p != nil && !slices.Equal(p.Heads, pageHeads()):
		return errors.New("it has other heads than this version of Mistara reads")
	case !(s.Spacing >= 8 && s.Spacing <= 128) || p != nil && !(p.Spacing >= 2 && p.Spacing <= 128):
		return errors.New("a spacing is out of range")
	case !slices.Contains([]int{1, 2, 4}, s.Stride) || p != nil && !slices.Contains([]int{1, 2, 4, 8}, p.Stride):
		return errors.New("a stride is not a small power of 2")
	case s.Margin < Multiple || s.Margin > 384 || s.Margin%Multiple != 0:
		return fmt.Errorf("the margin is not a multiple of %d up to 384", Multiple)
	case p != nil && (p.Side < 128 || p.Side > 2048 || p.Side%Multiple != 0):
		return fmt.Errorf("the page network's side is not a multiple of %d from 128 to 2048", Multiple)
	case max(len(s.LineTypes), len(s.Zones)) > MaxClasses:
		return fmt.Errorf("it has more than %d types of zone or of line", MaxClasses)
	}
	for _, classifier := range []*mlp.Network{s.Links, s.Lines} {
		if classifier != nil && classifier.Check() != nil {
			return classifier.Check()
		}
	}
	return nil
}

// String returns the value for KeySpec.
func (s *Spec) String() string {
	text, _ := json.Marshal(s) // Only a NaN could fail, and ReadSpec refuses what is then left.
	return string(text)
}

// FirstLine returns the line network's channel for the first line of a zone. The zones follow it.
func (s *Spec) FirstLine() int { return Channels + len(s.LineTypes) }

// ZoneChannels returns the number of channels from FirstLine on.
func (s *Spec) ZoneChannels() int { return len(s.Zones) + min(1, len(s.Zones)) }

// LineChannels returns the number of the line network's output channels.
func (s *Spec) LineChannels() int { return s.FirstLine() + s.ZoneChannels() }

// PageChannels returns the number of the page network's output channels.
func (s *Spec) PageChannels() int { return Channels + s.ZoneChannels() }

// Preprocessing describes the input to those who run a model elsewhere.
func (s *Spec) Preprocessing() string {
	if s.Page == nil {
		return fmt.Sprintf("grey, scaled to lines %g px apart; (p75 - grey) / max(p95 - p0.5, %d), with percentiles of the page's greys", s.Spacing, minPageContrast)
	}
	return fmt.Sprintf("YCbCr. image: scaled to lines %g px apart; (p70 - Y) / max(p90 - p1, %d) and (C - p50) / %d, with percentiles of the text's pixels. "+
		"page.input: scaled to %d px and centred on zeros; (p99 - Y) / max(p99 - p0.5, %d) and (C - p50) / %[3]d, with percentiles of all pixels",
		s.Spacing, minTextContrast, ChromaRange, s.Page.Side, MinContrast)
}
