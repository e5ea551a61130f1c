package cpu

import (
	"math"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/mistara-dev/mistara/core/nn/cpu/internal/kernel"
)

// noFloor makes kernel.Mix a plain weighted sum.
const noFloor = -math.MaxFloat32

// A worker is the scratch memory of one thread.
type worker struct {
	in, out, back, sums              []float32
	terms                            []kernel.Term
	window, points, products, pixels []float32    // of a fused layer's convolution
	stages                           [2][]float32 // of the steps after it

	// A kernel's arguments are kept here, so that they do not escape to the heap on every call.
	product     kernel.Product
	convolution kernel.Convolution
	transform   kernel.Transform
}

// term adds an array to the next mix, unless its factor is zero.
func (w *worker) term(data []float32, factor float32) {
	if factor != 0 {
		w.terms = append(w.terms, kernel.Term{Data: data, Factor: factor})
	}
}

// mix writes the sum of the terms to dst and forgets them.
func (w *worker) mix(dst []float32, floor float32) {
	kernel.Mix(dst, w.terms, floor)
	w.terms = w.terms[:0]
}

// add sets dst = a + b.
func (w *worker) add(dst, a, b []float32) {
	w.term(a, 1)
	w.term(b, 1)
	w.mix(dst, noFloor)
}

// accumulate adds one reader's share to a gradient, to which others may have started to add.
func (w *worker) accumulate(gradient, partition []float32, started bool) {
	if started {
		w.add(gradient, gradient, partition)
	} else {
		copy(gradient, partition)
	}
}

func (w *worker) multiply(p kernel.Product) {
	w.product = p
	kernel.Multiply(&w.product)
}

// sized returns *buffer with length n and any content, starting on a cache line.
func sized(buffer *[]float32, n int) []float32 {
	const line = 64
	if cap(*buffer) < n {
		b := make([]float32, n+line/4)
		*buffer = b[-uintptr(unsafe.Pointer(&b[0]))%line/4:]
	}
	*buffer = (*buffer)[:n]
	return *buffer
}

// zeroed is sized, filled with zeros.
func zeroed(buffer *[]float32, n int) []float32 {
	clear(sized(buffer, n))
	return *buffer
}

// A workerPool is a worker for each thread.
type workerPool []worker

// each calls do for every i below n, on whichever worker is free.
func (c workerPool) each(n int, do func(w *worker, i int)) {
	var next atomic.Int64
	c.partition(n, func(w *worker, _, _ int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			do(w, i)
		}
	})
}

// eachRange calls do for ranges of the numbers below n, on whichever worker is
// free. Neighbours mostly stay together, and so share a core's cache.
func (c workerPool) eachRange(n int, do func(w *worker, from, to int)) {
	const perWorker = 16 // so that none waits long for the last
	count := min(n, perWorker*len(c))
	c.each(count, func(w *worker, i int) { do(w, n*i/count, n*(i+1)/count) })
}

// partition gives each worker a fixed range of the numbers below n, so that sums
// come out the same on every run. It returns the workers that had any.
func (c workerPool) partition(n int, do func(w *worker, from, to int)) workerPool {
	c = c[:max(1, min(len(c), n))]
	var wg sync.WaitGroup
	for i := 1; i < len(c); i++ {
		wg.Go(func() { do(&c[i], n*i/len(c), n*(i+1)/len(c)) })
	}
	do(&c[0], 0, n/len(c))
	wg.Wait()
	return c
}

// total adds up the workers' sums, and returns them.
func (c workerPool) total() []float32 {
	for i := 1; i < len(c); i++ {
		c[0].add(c[0].sums, c[0].sums, c[i].sums)
	}
	return c[0].sums
}

func ceilDiv(n, unit int) int { return (n + unit - 1) / unit }

func roundUp(n, unit int) int { return ceilDiv(n, unit) * unit }

// repeat fills dst with copies of pattern.
func repeat(dst, pattern []float32) {
	for n := copy(dst, pattern); n < len(dst); {
		n += copy(dst[n:], dst[:n])
	}
}

// restride copies the first size elements of count records from one stride to another.
func restride(dst []float32, dstStride int, src []float32, srcStride, count, size int) {
	if dstStride == size && srcStride == size {
		copy(dst[:count*size], src)
		return
	}
	if size%8 != 0 || size > 32 {
		for i := range count {
			copy(dst[i*dstStride:][:size], src[i*srcStride:])
		}
		return
	}
	for i := range count { // short records move faster without a call
		for j := 0; j < size; j += 8 {
			block := [8]float32(src[i*srcStride+j:])
			*(*[8]float32)(dst[i*dstStride+j:]) = block
		}
	}
}
