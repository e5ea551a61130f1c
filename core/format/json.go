package format

import (
	"io"

	"github.com/mistara-dev/mistara/core/page"
)

func writeJSON(w io.Writer, p *page.Page, opts *Options) error {
	if p = p.Clone(); !opts.Ink {
		p = p.WithoutInk()
	}
	if !opts.Source {
		p.Source = ""
	}
	data, err := p.MarshalJSON()
	if err == nil {
		_, err = w.Write(append(data, '\n'))
	}
	return err
}

func readJSON(data []byte) (*page.Page, error) {
	p := &page.Page{}
	if err := p.UnmarshalJSON(data); err != nil {
		return nil, err
	}
	// Lines that name a region which a script has left out still belong together.
	known := setOf(regionIDs(p.Regions))
	for _, l := range p.Lines {
		if l.Region != "" && !known[l.Region] {
			known[l.Region], p.Regions = true, append(p.Regions, page.Region{ID: l.Region})
		}
	}
	nameAll(p, anyID)
	return p, nil
}
