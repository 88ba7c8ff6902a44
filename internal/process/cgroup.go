package process

import (
	"io/fs"
	"os"
	"path"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
)

// CgroupMemory returns the least limit on the memory of the process's control group and
// of those above it, or 0 if there is none.
func CgroupMemory() Size { return cgroupMemory(os.DirFS("/")) }

func cgroupMemory(root fs.FS) (least Size) {
	for _, group := range cgroups(root, "memory") {
		if n := numbers(root, group, "memory.max", "memory.limit_in_bytes"); len(n) > 0 && (least == 0 || Size(n[0]) < least) {
			least = Size(n[0])
		}
	}
	return least
}

// HasOneCore reports whether a quota of its control groups holds the process to one core's time or
// less. The runtime keeps two threads even then.
func HasOneCore() bool { return hasOneCore(os.DirFS("/")) }

func hasOneCore(root fs.FS) bool {
	return slices.ContainsFunc(cgroups(root, "cpu"), func(group string) bool {
		n := numbers(root, group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
		return len(n) == 2 && n[0] <= n[1]
	})
}

// cgroups returns the folders of the process's groups for a controller, and of those above them.
func cgroups(root fs.FS, controller string) (folders []string) {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it there are none
	for line := range strings.Lines(string(groups)) {
		fields, mount := strings.SplitN(strings.TrimSpace(line), ":", 3), "sys/fs/cgroup"
		switch {
		case len(fields) < 3:
			continue
		case slices.Contains(strings.Split(fields[1], ","), controller): // version 1
			mount = path.Join(mount, controller)
		case fields[1] != "":
			continue
		}
		// A container sees its own group at the top of the mount, whatever its name.
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			if folders = append(folders, path.Join(mount, group)); group == "/" {
				break
			}
		}
	}
	return folders
}

// numbers returns those in some files of a group. What stands for no limit is left out.
func numbers(root fs.FS, group string, files ...string) (all []uint64) {
	for _, file := range files {
		text, _ := fs.ReadFile(root, path.Join(group, file)) // a missing file is no limit
		for word := range strings.FieldsSeq(string(text)) {
			if n, err := strconv.ParseUint(word, 10, 60); err == nil {
				all = append(all, n)
			}
		}
	}
	return all
}

// outsideRuntime is the resident memory that the Go runtime does not count, as measured:
// the pages of the program that a run touches.
const outsideRuntime = 28 << 20

// LeastMemory is the lowest limit for KeepBelow.
const LeastMemory Size = 64 << 20

// KeepBelow has the collector, and all who ask package memory, keep the whole process
// below a limit. The collector's own limit is soft, so it is set a tenth lower.
func KeepBelow(limit Size) {
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(limit/10*9-outsideRuntime)))
}
