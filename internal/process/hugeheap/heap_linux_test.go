//go:build !race

package hugeheap

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unsafe"
)

// The package leans on how the runtime places stacks, so a new Go must show here.
func TestNewSlicesLieUnderTheAdvice(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil || addressSpace()/8 < first {
		t.Skip("this system has no huge pages, or too little address space")
	}
	slice := make([]byte, 8<<20)
	address := uintptr(unsafe.Pointer(&slice[len(slice)/2]))
	regions, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	inside := false
	for line := range strings.Lines(string(regions)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err == nil {
			inside = start <= address && address < end
		} else if inside && strings.HasPrefix(line, "VmFlags:") && slices.Contains(strings.Fields(line), "hg") {
			return
		}
	}
	t.Errorf("no region with the advice holds %#x", address)
}
