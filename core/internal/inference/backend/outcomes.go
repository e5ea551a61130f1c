package backend

import (
	"fmt"
	"strconv"
	"strings"
)

// An outcomeStore remembers whether a GPU was faster than the CPU.
type outcomeStore interface {
	load(key string) (faster, known bool)
	save(key string, faster bool)
}

// storedOutcomes keeps the last outcome from one run of the program to the next.
// It is a cache: if it cannot be read or written, the trial is made again.
type storedOutcomes struct{}

func (storedOutcomes) load(key string) (faster, known bool) {
	text, found := strings.CutPrefix(readOutcome(), key+"\n")
	faster, err := strconv.ParseBool(text)
	return faster, found && err == nil
}

func (storedOutcomes) save(key string, faster bool) { writeOutcome(fmt.Sprint(key, "\n", faster)) }
