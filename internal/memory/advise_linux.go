package memory

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHuge(region []byte) {
	skip := -uintptr(unsafe.Pointer(&region[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(region[skip:], unix.MADV_HUGEPAGE) // only advice: a refusal costs speed alone
}

func adviseUnneeded(region []byte) {
	page := os.Getpagesize()
	region = region[-uintptr(unsafe.Pointer(&region[0]))%uintptr(page):]
	_ = unix.Madvise(region[:len(region)/page*page], unix.MADV_DONTNEED) // a refusal costs memory alone
}
