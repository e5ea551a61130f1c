package cpu

import (
	"math"
	"sync"

	"github.com/mistara-dev/mistara/core/nn"
)

// headSums are the sums over a batch that nn.Head's formulas name.
type headSums struct {
	weight  float64 // Σ w
	loss    float64 // Σ w·H or Σ w·huber
	overlap float64 // Σ w·p·t
	mass    float64 // Σ w·(p² + t²)
}

// lossGradient returns the loss of out, as nn.Head defines it, and writes its
// gradient to grad.
func lossGradient(workers workerPool, grad, out nn.Tensor, batch nn.Batch, heads []nn.Head) float64 {
	rows := out.N * out.H
	perRow := make([]headSums, rows*len(heads))
	workers.each(rows, func(_ *worker, y int) {
		g, o, t, w := grad.Row(0, y), out.Row(0, y), batch.Target.Row(0, y), batch.Weight.Row(0, y)
		for c, head := range heads {
			if head.Logistic {
				perRow[y*len(heads)+c] = logisticRow(g, o, t, w, c, len(heads))
			} else {
				perRow[y*len(heads)+c] = huberRow(g, o, t, w, c, len(heads))
			}
		}
	})

	// A head's gradient is w·(mean·e + p(1−p)·(perP·p − perT·t) − positive·t(1−p)), where e is
	// p − t or Huber's slope, and the second part comes from Dice.
	type factors struct{ mean, perP, perT, positive float32 }
	by, total := make([]factors, len(heads)), 0.0
	for c, head := range heads {
		var s headSums
		for y := range rows {
			r := perRow[y*len(heads)+c]
			s = headSums{s.weight + r.weight, s.loss + r.loss, s.overlap + r.overlap, s.mass + r.mass}
		}
		weight := float64(head.Weight)
		total += weight * s.loss / (s.weight + 1)
		by[c].mean = float32(weight / (s.weight + 1))
		if head.Logistic {
			dice, above, below := weight*float64(head.Dice), 2*s.overlap+1, s.mass+1
			total += dice * (1 - above/below)
			if head.Positives == 0 || s.overlap > 0 {
				by[c].perP, by[c].perT = float32(2*dice*above/(below*below)), float32(2*dice/below)
			}
			by[c].positive = float32(weight/below) * head.Positives
		}
	}
	workers.each(rows, func(_ *worker, y int) {
		g, t, w := grad.Row(0, y), batch.Target.Row(0, y), batch.Weight.Row(0, y)
		for c, f := range by {
			if !heads[c].Logistic {
				for i := c; i < len(g); i += len(by) {
					g[i] *= f.mean
				}
				continue
			}
			for i := c; i < len(g); i += len(by) {
				p := g[i]
				g[i] = w[i] * (f.mean*(p-t[i]) + (1-p)*(p*(f.perP*p-f.perT*t[i])-f.positive*t[i]))
			}
		}
	})
	return total
}

// logisticRow sums channel c of one row, and leaves the probabilities in g.
func logisticRow(g, logits, t, w []float32, c, channels int) headSums {
	table := logisticTable()
	var weight, loss, overlap, mass float32
	for i := c; i < len(g); i += channels {
		z := logits[i]
		at := (z + logitRange) * logitSteps
		var p, softplus float32
		switch {
		case at >= 2*logitRange*logitSteps:
			p, softplus = 1, z
		case at > 0:
			k := int(at)
			a, b, f := table[k], table[k+1], at-float32(k)
			p, softplus = a.p+f*(b.p-a.p), a.softplus+f*(b.softplus-a.softplus)
		}
		g[i] = p
		weight += w[i]
		loss += w[i] * (softplus - t[i]*z)
		overlap += w[i] * p * t[i]
		mass += w[i] * (p*p + t[i]*t[i])
	}
	return headSums{float64(weight), float64(loss), float64(overlap), float64(mass)}
}

// huberRow sums channel c of one row, and leaves the weighted slopes in g.
func huberRow(g, out, t, w []float32, c, channels int) headSums {
	var weight, loss float32
	for i := c; i < len(g); i += channels {
		if w[i] == 0 {
			g[i] = 0
			continue
		}
		d := out[i] - t[i]
		slope := min(1, max(-1, d/nn.HuberKnee))
		g[i] = w[i] * slope
		weight += w[i]
		loss += w[i] * slope * (d - slope*nn.HuberKnee/2)
	}
	return headSums{weight: float64(weight), loss: float64(loss)}
}

// The logistic function and its integral come from a table, to within 1e-5:
// exp and log for every pixel would take a tenth of a step.
const (
	logitRange = 16
	logitSteps = 64
)

type logisticEntry struct{ p, softplus float32 }

var logisticTable = sync.OnceValue(func() []logisticEntry {
	table := make([]logisticEntry, 2*logitRange*logitSteps+1)
	for i := range table {
		e := math.Exp(float64(i)/logitSteps - logitRange)
		table[i] = logisticEntry{float32(e / (1 + e)), float32(math.Log1p(e))}
	}
	return table
})
