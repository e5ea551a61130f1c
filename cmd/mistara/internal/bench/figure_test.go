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
		"| w | p | 2000 ms | 4000 ms | 2.00× its speed (1.00–4.00) | ≥ 2.5× | no |": {"w", "p", took, 2.5, 0},
		"| w | p | 2000 ms | 4000 ms | 0.50× its time (0.25–1.00) | ≤ 1× | yes |":   {"w", "p", took, 0, 1},
	} {
		if got := f.String(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
