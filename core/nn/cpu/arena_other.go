//go:build !linux

package cpu

func preferHugePages([]float32) {}

func discard([]float32) {}
