//go:build !race

package hugeheap

import (
	"iter"
	"sync/atomic"
	"syscall"
	"unsafe"
)

// The sizes of the stacks. Mapping the later ones would show in a short run.
const (
	first = 128 << 20
	later = 512 << 20
)

// own is a stack that the main goroutine seldom outgrows. Growing later, it would walk each of its
// frames through tables whose pages nothing else touches, which takes a millisecond.
const own = 64 << 10

// renewal is the size of the heap at which the advice is next given.
var renewal atomic.Uint64

func init() {
	renewal.Store(first * 3 / 4)
	advise(first, frame[[first / 4]byte])
	frame[[own / 4]byte]()
}

// Expect says that the heap will soon have this many bytes.
func Expect(size uint64) {
	if size > renewal.Load() {
		renewal.Store(size + later/2)
		advise(later, frame[[later / 4]byte])
	}
}

func advise(size uintptr, grow func()) {
	if uint64(size) > addressSpace()/8 {
		return
	}
	// A coroutine has a stack of its own, and wakes no other thread.
	next, _ := iter.Pull(func(func(struct{}) bool) {
		grow()
		var mark byte
		top := uintptr(unsafe.Pointer(&mark)) &^ (uintptr(syscall.Getpagesize()) - 1)
		// Both calls are only advice: a refusal costs speed alone.
		_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, (top-size)&^(hugePage-1), size, syscall.MADV_HUGEPAGE)
		_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, (top-size)&^(hugePage-1), hugePage, collapse)
	})
	next()
}

const (
	hugePage = 2 << 20
	collapse = 25 // MADV_COLLAPSE, for the page that the heap has begun
)

// never is nil, which the compiler cannot know.
var never unsafe.Pointer

// frame makes room on the stack for an argument of type T, and never passes it. With
// a copy of the argument and rounded up, the stack gets four times the size of T.
//
//go:noinline
func frame[T ~[own / 4]byte | ~[first / 4]byte | ~[later / 4]byte]() {
	if never != nil {
		(*(*func(T))(never))(*(*T)(never))
	}
}

// addressSpace is the most that the process can expect to map. It is 0 where the
// system charges for pages that nobody touches.
func addressSpace() uint64 {
	var system syscall.Sysinfo_t
	if strictAccounting() || syscall.Sysinfo(&system) != nil {
		return 0
	}
	space := system.Totalram * uint64(system.Unit)
	for _, resource := range []int{syscall.RLIMIT_AS, syscall.RLIMIT_DATA} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			space = min(space, limit.Cur)
		}
	}
	return space
}

func strictAccounting() bool {
	file, err := syscall.Open("/proc/sys/vm/overcommit_memory", syscall.O_RDONLY, 0)
	if err != nil {
		return false
	}
	var mode [1]byte
	_, _ = syscall.Read(file, mode[:]) // a failure leaves the usual mode
	_ = syscall.Close(file)
	return mode[0] == '2'
}
