package backend

import (
	"fmt"
	"strconv"
	"strings"
)

// A verdictStore remembers whether a GPU was faster than the CPU.
type verdictStore interface {
	load(key string) (faster, known bool)
	save(key string, faster bool)
}

// storedVerdicts keeps the last verdict from one run of the program to the next.
// It is a cache: if it cannot be read or written, the trial is made again.
type storedVerdicts struct{}

func (storedVerdicts) load(key string) (faster, known bool) {
	text, found := strings.CutPrefix(readVerdict(), key+"\n")
	faster, err := strconv.ParseBool(text)
	return faster, found && err == nil
}

func (storedVerdicts) save(key string, faster bool) { writeVerdict(fmt.Sprint(key, "\n", faster)) }
