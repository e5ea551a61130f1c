package trainer

import (
	"image"
	"strconv"

	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/synth"
)

// Fine-tuning mixes in generatedPages, which get generatedShare of the patches that are not drawn for a zone.
const (
	generatedPages = 8
	generatedShare = 0.25
	maxGenerated   = 1000
)

// generatedSources returns so many generated pages of mixed kinds, in the built-in font, as group 1.
func generatedSources(count int) (sources []Source, err error) {
	generator, err := synth.New(synth.Options{})
	for i := range count {
		sources = append(sources, Source{Name: "generated page " + strconv.Itoa(i+1), Group: 1, generated: true, Load: func() (image.Image, *page.Page, error) {
			picture, truth := generator.Picture(uint64(i + 1))
			return picture, truth, nil
		}})
	}
	return sources, err
}
