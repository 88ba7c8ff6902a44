//go:build !linux

package process

// addressSpace is 0, since only Linux takes advice on huge pages.
func addressSpace() uint64 { return 0 }
