//go:build !linux

package process

// FreeMemory is known only on Linux.
func FreeMemory() Size { return 0 }
