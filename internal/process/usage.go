package process

import (
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

var started = time.Now()

// Usage is what the process holds of the system's. What a system does not tell is zero.
type Usage struct {
	Started                        time.Time
	Files, MostFiles               uint64
	Resident, Virtual, MostVirtual uint64 // bytes
	Received, Sent                 uint64 // bytes, in its network namespace
}

// CurrentUsage asks the system.
func CurrentUsage() Usage {
	u := usageIn(os.DirFS("/"))
	u.Started, u.MostFiles, u.MostVirtual = started, softLimit(unix.RLIMIT_NOFILE), softLimit(unix.RLIMIT_AS)
	return u
}

func usageIn(root fs.FS) (u Usage) {
	files, err := fs.ReadDir(root, "proc/self/fd")
	if err != nil {
		files, _ = fs.ReadDir(root, "dev/fd")
	}
	u.Files = uint64(len(files))
	if pages := numbers(root, "proc/self", "statm"); len(pages) > 1 {
		u.Virtual, u.Resident = pages[0]*uint64(os.Getpagesize()), pages[1]*uint64(os.Getpagesize())
	}
	u.Received, u.Sent = traffic(root)
	return u
}

// traffic reads a table in which each line of names comes before that of their values.
func traffic(root fs.FS) (received, sent uint64) {
	table, _ := fs.ReadFile(root, "proc/self/net/netstat") // without it there are no figures
	var names []string
	for line := range strings.Lines(string(table)) {
		values := strings.Fields(line)
		if in, out := slices.Index(names, "InOctets"), slices.Index(names, "OutOctets"); min(in, out) >= 0 && len(values) == len(names) {
			received, _ = strconv.ParseUint(values[in], 10, 64)
			sent, _ = strconv.ParseUint(values[out], 10, 64)
		}
		names = values
	}
	return received, sent
}

func softLimit(resource int) uint64 {
	var limit unix.Rlimit
	_ = unix.Getrlimit(resource, &limit) // it fails only on bad arguments
	return limit.Cur
}
