package trainer

import (
	"os"
	"strconv"
)

func tune(name string, v float64) float64 {
	if s, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return s
	}
	return v
}
