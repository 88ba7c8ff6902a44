//go:build !amd64 || purego

package kernel

func assembly() []*routines { return nil }

func gatherAssembly() []gather { return nil }

func rankAssembly() []rankSet { return nil }

func byteAssembly() []byteSet { return nil }

func machineAssembly() []machine { return nil }

func fastestCarryless() func(a, b uint64) (hi, lo uint64) { return carrylessTwin }

// Prefetch does nothing here.
func Prefetch[W uint32 | uint64]([]W) {}
