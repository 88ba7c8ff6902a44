package checkpoint

import (
	"os"

	"golang.org/x/sys/unix"
)

// uncache gives the system back the cached pages of a file from an offset on.
func uncache(file *os.File, start int64) {
	_ = unix.Fadvise(int(file.Fd()), start, 0, unix.FADV_DONTNEED) // only advice: a refusal costs speed alone
}
