package process

import (
	"bytes"
	"os"

	"golang.org/x/sys/unix"
)

// addressSpace is the most that the process can expect to map. It is 0 where the
// system charges for pages that nobody touches.
func addressSpace() uint64 {
	var system unix.Sysinfo_t
	if mode, _ := os.ReadFile("/proc/sys/vm/overcommit_memory"); bytes.HasPrefix(mode, []byte("2")) || unix.Sysinfo(&system) != nil {
		return 0
	}
	space := system.Totalram * uint64(system.Unit)
	for _, resource := range []int{unix.RLIMIT_AS, unix.RLIMIT_DATA} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil {
			space = min(space, limit.Cur)
		}
	}
	return space
}
