package process

import "golang.org/x/sys/unix"

// FreeMemory returns the system's memory that nothing uses, or 0 if that is unknown.
func FreeMemory() Size {
	var system unix.Sysinfo_t
	if unix.Sysinfo(&system) != nil {
		return 0
	}
	return Size(system.Freeram) * Size(system.Unit)
}
