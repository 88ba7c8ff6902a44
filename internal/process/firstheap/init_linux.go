package firstheap

import (
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20
	chunk    = 4 << 20 // the runtime maps its heap in these
	collapse = 25      // MADV_COLLAPSE
)

var probe *[1 << 16]byte

// Both calls are only advice: a refusal costs speed alone.
func init() {
	probe = new([1 << 16]byte)
	top := uintptr(unsafe.Pointer(probe))
	probe = nil
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, top&^(chunk-1), chunk, syscall.MADV_HUGEPAGE)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, top&^(hugePage-1), hugePage, collapse)
}
