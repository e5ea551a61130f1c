package siamese

import (
	"math"
	"slices"
)

// tiny keeps a division by a length of zero finite.
const tiny = 1e-12

// principalComponents projects features on the three directions along which
// they vary most among the given cells, and scales each to a variance of 1.
func principalComponents(features []plane, cells []int32) (components [3]plane) {
	means, covariance := moments(features, cells)
	for k := range components {
		direction, variance := deflate(covariance)
		components[k] = make(plane, len(features[0]))
		for j, feature := range features {
			weight, mean := float32(direction[j]/math.Sqrt(variance+tiny)), float32(means[j])
			for i, v := range feature {
				components[k][i] += weight * (v - mean)
			}
		}
	}
	return components
}

// moments returns the mean and the covariance of the features.
func moments(features []plane, cells []int32) (means []float64, covariance [][]float64) {
	const maxCells = 20000 // more would change nothing
	n, count := len(features), 0.0
	means, covariance = make([]float64, n), slices.Collect(slices.Chunk(make([]float64, n*n), n))
	vector := make([]float64, n)
	for some := range slices.Chunk(cells, len(cells)/maxCells+1) {
		for j, feature := range features {
			vector[j] = float64(feature[some[0]])
			means[j] += vector[j]
			for k, v := range vector[:j+1] {
				covariance[j][k] += vector[j] * v
			}
		}
		count++
	}
	for j := range n {
		means[j] /= count + tiny
		for k := range j + 1 {
			covariance[j][k] = covariance[j][k]/(count+tiny) - means[j]*means[k]
			covariance[k][j] = covariance[j][k]
		}
	}
	return means, covariance
}

// deflate finds the largest eigenvalue of a covariance and its eigenvector by
// power iteration, and takes them out of it.
func deflate(covariance [][]float64) (vector []float64, value float64) {
	const rounds = 200
	vector, next := make([]float64, len(covariance)), make([]float64, len(covariance))
	for j := range vector {
		vector[j] = 1 / float64(j+1)
	}
	for range rounds {
		squares := 0.0
		for j, row := range covariance {
			next[j] = 0
			for k, v := range row {
				next[j] += v * vector[k]
			}
			squares += next[j] * next[j]
		}
		value = math.Sqrt(squares)
		for j := range vector {
			vector[j] = next[j] / (value + tiny)
		}
	}
	for j, row := range covariance {
		for k := range row {
			row[k] -= value * vector[j] * vector[k]
		}
	}
	return vector, value
}
