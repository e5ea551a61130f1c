//go:build !unix

package main

import "time"

// cpuTime falls back on the clock, which agrees with it on a quiet machine.
func cpuTime() time.Duration { return time.Duration(time.Now().UnixNano()) }
