package main

import (
	"testing"
	"time"
)

func TestSidesTakeTurnsAndRatiosArePaired(t *testing.T) {
	order := ""
	scripted := func(name string, seconds ...int) trial {
		return func() (time.Duration, error) {
			d := time.Duration(seconds[0]) * time.Second
			order, seconds = order+name, seconds[1:]
			return d, nil
		}
	}
	took, err := interleave(3, scripted("a", 1, 4, 2), scripted("b", 2, 4, 8))
	if err != nil || order != "abbaab" {
		t.Fatalf("ran %s, error %v", order, err)
	}
	for want, f := range map[string]figure{
		"| w | p | 2000 ms | 4000 ms | 2.00× its speed (1.00–4.00) | ≥ 2.5× | no |": {work: "w", peer: "p", timings: took, minSpeed: 2.5},
		"| w | p | 2000 ms | 4000 ms | 0.50× its time (0.25–1.00) | ≤ 1× | yes |":   {work: "w", peer: "p", timings: took, maxTime: 1},
		"| w | p | 39 MiB | 30 MiB | 1.30× its memory | ≤ 1.2× | no |":              {work: "w", peer: "p", memory: peaks{39, 30, 1.2}},
	} {
		if got := f.String(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
