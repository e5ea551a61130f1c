package main

import (
	"errors"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/mistara-dev/mistara/core/page"
)

// addFilterFlags adds the flags that set f.
func addFilterFlags(flags *pflag.FlagSet, f *page.Filter) {
	flags.StringSliceVar(&f.Zones, "zones", nil, "keep only zones of these `types`, such as MainZone; -StampZone leaves that type out")
	flags.StringSliceVar(&f.Lines, "line-types", nil, "keep only lines of these `types`; -InterlinearLine leaves that type out")
	flags.Func("min-confidence", "keep only lines with at least this `confidence`, from 0 to 1", func(text string) (err error) {
		if f.MinConfidence, err = strconv.ParseFloat(text, 64); err != nil || !(0 <= f.MinConfidence && f.MinConfidence <= 1) {
			return errors.New("want a number from 0 to 1, such as 0.5")
		}
		return nil
	})
}
