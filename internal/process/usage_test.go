package process

import (
	"os"
	"testing"
	"testing/fstest"
)

func TestUsageIsReadFromProc(t *testing.T) {
	got, page := usageIn(fstest.MapFS{
		"proc/self/fd/0": {}, "proc/self/fd/1": {},
		"proc/self/statm":       {Data: []byte("700 30 9 1 0 5 0\n")},
		"proc/self/net/netstat": {Data: []byte("TcpExt: A B C\nTcpExt: 1 2 3\nIpExt: InNoRoutes InOctets OutOctets\nIpExt: 0 41 42\n")},
	}), uint64(os.Getpagesize())
	if want := (Usage{Files: 2, Virtual: 700 * page, Resident: 30 * page, Received: 41, Sent: 42}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := usageIn(fstest.MapFS{}); got != (Usage{}) {
		t.Errorf("a system that tells nothing gives %+v", got)
	}
}
